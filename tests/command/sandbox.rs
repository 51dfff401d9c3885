//! A directory to run commands in, and ways to judge what they did.

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

use crate::testing::Noise;

pub const WRING: &str = env!("CARGO_BIN_EXE_wring");

pub fn prose(length: usize) -> Vec<u8> {
    Noise::new(length as u64).prose(length)
}

/// The files in a directory of `../shared`, and in those below it.
pub fn shared_files(directory: &str) -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(directory);
    let entries = walkdir::WalkDir::new(root)
        .sort_by_file_name()
        .into_iter()
        .map(|entry| entry.expect("../shared is there"));
    let files: Vec<PathBuf> =
        entries.filter(|entry| entry.file_type().is_file()).map(|entry| entry.into_path()).collect();
    assert!(!files.is_empty());
    files
}

/// The limit only keeps a broken program from hanging the tests.
pub fn wait_until(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_millis(2));
    }
}

pub fn signal(child: &Child, signal: i32) {
    // SAFETY: the call takes plain numbers, and the child has not been waited for.
    assert_eq!(unsafe { libc::kill(child.id() as i32, signal) }, 0);
}

pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With some prose in `a`, which is also returned.
    pub fn with_prose(length: usize) -> (Self, Vec<u8>) {
        let (sandbox, text) = (Self::new(), prose(length));
        sandbox.write("a", &text);
        (sandbox, text)
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Everything but directories, hidden files too, in order and separated by spaces.
    pub fn files(&self) -> String {
        let entries = walkdir::WalkDir::new(self.0.path()).sort_by_file_name().into_iter().flatten();
        let files = entries.filter(|entry| !entry.file_type().is_dir());
        files
            .map(|file| file.path().strip_prefix(self.0.path()).unwrap().display().to_string())
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// With `wring` first on the path.
    pub fn program(&self, program: impl AsRef<OsStr>) -> Command {
        let path =
            format!("{}:{}", Path::new(WRING).parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("PATH", path).env("LC_ALL", "C");
        command.env_remove("WRING_LEVEL").env_remove("WRING_THREADS");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// The arguments are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(WRING);
        command.args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }

    /// With `input` through a pipe.
    pub fn feed(&self, arguments: &str, input: &[u8]) -> Outcome {
        let mut child = self.command(arguments).stdin(Stdio::piped()).spawn().unwrap();
        let mut pipe = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            // The program may rightly stop reading.
            scope.spawn(move || drop(pipe.write_all(input)));
            Outcome::new(arguments.into(), child.wait_with_output().unwrap())
        })
    }

    pub fn shell(&self, script: &str) -> Outcome {
        Outcome::of(self.program("sh").args(["-ec", script]))
    }

    pub fn bash(&self, script: &str) -> Outcome {
        Outcome::of(self.program("bash").args(["-eo", "pipefail", "-c", script]))
    }

    /// Waits for `child` to begin its output, with a temporary name or with none. Returns a path to it.
    pub fn unfinished_output(&self, child: &Child) -> PathBuf {
        let find = || {
            let open = fs::read_dir(format!("/proc/{}/fd", child.id())).into_iter().flatten().flatten();
            let is_unnamed =
                |path: &PathBuf| fs::metadata(path).is_ok_and(|file| file.is_file() && file.nlink() == 0);
            let named =
                self.files().split(' ').find(|name| name.contains(".wring-")).map(|name| self.path(name));
            named.or_else(|| open.map(|entry| entry.path()).find(is_unnamed))
        };
        wait_until(|| find().is_some());
        find().unwrap()
    }

    /// A run that has begun its output and waits for more input.
    pub fn stalled(&self, mut command: Command) -> Child {
        let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(&prose(3 << 20)).unwrap();
        self.unfinished_output(&child);
        child
    }
}

#[must_use]
pub struct Outcome {
    what: String,
    pub status: ExitStatus,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        Self::new(format!("{:?}", command.get_args()), command.output().unwrap())
    }

    pub fn awaited(child: Child) -> Self {
        Self::new("the child".into(), child.wait_with_output().unwrap())
    }

    fn new(what: String, output: Output) -> Self {
        Self {
            what,
            status: output.status,
            stdout: output.stdout,
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// Requires this exit code, and each of `words` on standard error. Returns standard output.
    #[track_caller]
    pub fn exits(self, code: i32, words: &[&str]) -> Vec<u8> {
        let is_right =
            self.status.code() == Some(code) && words.iter().all(|word| self.stderr.contains(word));
        assert!(
            is_right,
            "{}: wanted exit {code} and {words:?}, got {}: {}",
            self.what, self.status, self.stderr
        );
        self.stdout
    }

    /// Requires silent success.
    #[track_caller]
    pub fn ok(self) -> Vec<u8> {
        assert!(self.stderr.is_empty(), "{}: {}", self.what, self.stderr);
        self.exits(0, &[])
    }

    /// Requires exit 1 and one line of message.
    #[track_caller]
    pub fn fails(self, words: &[&str]) -> Vec<u8> {
        assert_eq!(self.stderr.lines().count(), 1, "{}: {}", self.what, self.stderr);
        self.exits(1, words)
    }

    #[track_caller]
    pub fn dies_quietly_of(self, signal: i32) {
        assert_eq!((self.status.signal(), self.stderr.as_str()), (Some(signal), ""));
    }

    #[track_caller]
    pub fn text(self) -> String {
        String::from_utf8(self.ok()).unwrap()
    }

    #[track_caller]
    pub fn json(self) -> Value {
        let [record] = records(&self.ok()).try_into().expect("one line");
        record
    }
}

pub fn records(printed: &[u8]) -> Vec<Value> {
    str::from_utf8(printed).unwrap().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}
