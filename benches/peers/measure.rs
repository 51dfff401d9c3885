//! Measures sides against each other. They take turns, so that all meet the same noise, and the best times count.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::suites::{Contest, Peer};
use crate::support::{command, in_memory, produce, root, time};

/// Turns are taken for at least this long, shared among the files.
/// A busy spell on a shared machine can last ten seconds.
const PATIENCE: Duration = Duration::from_secs(15);

#[derive(Clone, Copy, Default)]
pub struct Score {
    original: u64,
    compressed: u64,
    /// To encode, and to decode.
    seconds: [f64; 2],
}

impl Score {
    pub fn percent(&self) -> f64 {
        100.0 * self.compressed as f64 / self.original as f64
    }

    pub fn mb_s(&self) -> [f64; 2] {
        self.seconds.map(|seconds| self.original as f64 / 1e6 / seconds)
    }

    /// The same, as a table has them.
    pub fn speeds(&self) -> [String; 2] {
        self.mb_s().map(|mb_s| format!("{mb_s:.*}", usize::from(mb_s < 20.0)))
    }
}

#[derive(Clone, Copy)]
pub enum Side {
    WringInMemory(&'static str),
    WringProcess(&'static str),
    Peer(Peer),
}

pub struct Bench {
    files: Vec<PathBuf>,
    scratch: TempDir,
}

type Turn<'a> = Box<dyn FnMut() -> Result<(u64, [f64; 2])> + 'a>;

impl Bench {
    pub fn new(files: Vec<PathBuf>) -> Result<Self> {
        Ok(Self { files, scratch: tempfile::tempdir()? })
    }

    pub fn title(&self) -> String {
        match &self.files[..] {
            [file] => file.file_name().unwrap_or_default().display().to_string(),
            files => format!("{} files", files.len()),
        }
    }

    /// Totals over the files: wring's, then the peer's. wring is timed in the way that the peer is.
    pub fn run(&self, contest: &Contest) -> Result<[Score; 2]> {
        let ours = match contest.peer {
            Peer::Command { .. } => Side::WringProcess(contest.wring),
            Peer::Library(_) | Peer::Rival { .. } => Side::WringInMemory(contest.wring),
        };
        Ok(self.race(&[ours, Side::Peer(contest.peer)])?.try_into().ok().expect("two sides"))
    }

    /// Totals over the files, for each side.
    pub fn race(&self, sides: &[Side]) -> Result<Vec<Score>> {
        let mut totals = vec![Score::default(); sides.len()];
        for file in &self.files {
            let mut turns = sides.iter().map(|&side| self.turn(side, file)).collect::<Result<Vec<_>>>()?;
            let (start, mut best) = (Instant::now(), vec![(0, [f64::INFINITY; 2]); sides.len()]);
            while start.elapsed() < PATIENCE / self.files.len() as u32 {
                for (turn, (size, least)) in turns.iter_mut().zip(&mut best) {
                    let seconds;
                    (*size, seconds) = turn()?;
                    *least = [least[0].min(seconds[0]), least[1].min(seconds[1])];
                }
            }
            for (total, (size, seconds)) in totals.iter_mut().zip(best) {
                total.original += fs::metadata(file)?.len();
                total.compressed += size;
                total.seconds = [total.seconds[0] + seconds[0], total.seconds[1] + seconds[1]];
            }
        }
        Ok(totals)
    }

    fn turn<'a>(&'a self, side: Side, file: &'a Path) -> Result<Turn<'a>> {
        let timing = |program: PathBuf, name| Box::new(move || library(&program, name, file));
        Ok(match side {
            Side::WringInMemory(line) => Box::new(move || in_memory(line, file)),
            Side::WringProcess(line) => {
                self.process([format!("{line} -T1 -c IN"), "wring -T1 -dc IN".into()], "wr", file)
            }
            Side::Peer(Peer::Library(name)) => timing(self.kernels()?, name),
            Side::Peer(Peer::Rival { setting, .. }) => timing(rivals()?, setting),
            Side::Peer(Peer::Command { encode, decode, suffix, .. }) => {
                let flags =
                    if encode.contains("TYPE") { self.aec_flags(encode, file)? } else { String::new() };
                self.process([encode, decode].map(|line| line.replace("TYPE", &flags)), suffix, file)
            }
        })
    }

    /// The first turn writes files and checks them. Later ones write to nowhere if the command can.
    fn process<'a>(&'a self, lines: [String; 2], suffix: &str, file: &'a Path) -> Turn<'a> {
        // Several commands may be in one race, and each reads its own file again on later turns.
        let program = lines[0].split(' ').next().unwrap_or_default();
        let packed = self.scratch.path().join(program).with_extension(suffix);
        let back = self.scratch.path().join("back").with_extension(file.extension().unwrap_or_default());
        let mut is_checked = false;
        Box::new(move || {
            let mut seconds = [0.0; 2];
            for (seconds, (line, (input, output))) in
                seconds.iter_mut().zip(lines.iter().zip([(file, &packed), (&packed, &back)]))
            {
                let needs_file = !is_checked || line.contains("OUT");
                *seconds = if needs_file {
                    produce(line, input, output)
                } else {
                    time(&mut command(line, input, output))
                }?;
            }
            if !std::mem::replace(&mut is_checked, true) {
                let (original, back) = (fs::read(file)?, fs::read(&back)?);
                let is_specialist =
                    ["flac", "optipng", "cjxl", "aec"].iter().any(|name| lines[0].starts_with(name));
                let is_same = if is_specialist { same_samples(&original, &back) } else { original == back };
                ensure!(is_same, "{}: `{}` did not round-trip", file.display(), lines[0]);
            }
            Ok((fs::metadata(&packed)?.len(), seconds))
        })
    }

    /// The sample type comes from the extension, and the block size is the one that gives the least.
    fn aec_flags(&self, encode: &str, file: &Path) -> Result<String> {
        let sample =
            file.extension().and_then(|name| name.to_str()).context("no extension such as .i16le")?;
        let bits = sample.trim_matches(char::is_alphabetic);
        let sign = if sample.starts_with('i') { " -s" } else { "" };
        let order = if sample.ends_with("be") { " -m" } else { "" };
        let (mut sizes, packed) = (Vec::new(), self.scratch.path().join("trial"));
        for block in [8, 16, 32, 64] {
            let flags = format!("-n{bits}{sign}{order} -j{block}");
            produce(&encode.replace("TYPE", &flags), file, &packed)?;
            sizes.push((fs::metadata(&packed)?.len(), flags));
        }
        Ok(sizes.into_iter().min().expect("four sizes").1)
    }

    fn kernels(&self) -> Result<PathBuf> {
        let source = root().join("benches/peers/kernels.c");
        let program = self.scratch.path().join("kernels");
        if !program.exists() {
            produce("cc -O2 -o OUT IN -l:libzstd.a -lhtscodecs -laec", &source, &program)?;
        }
        Ok(program)
    }
}

/// A specialist gives back the samples, but another header or none, and may fill its last block.
fn same_samples(original: &[u8], back: &[u8]) -> bool {
    const MAX_HEADER: usize = 256;
    let ends = |samples: &[u8]| memchr::memmem::find(original, samples).is_some();
    back.starts_with(original)
        || (back.len() + 64 * MAX_HEADER > original.len() && back.get(MAX_HEADER..).is_some_and(ends))
}

fn rivals() -> Result<PathBuf> {
    let (manifest, target) = (
        root().join("benches/peers/rivals/Cargo.toml"),
        Path::new(env!("CARGO_TARGET_TMPDIR")).join("rivals"),
    );
    time(&mut command(
        "cargo build --release --locked --manifest-path IN --target-dir OUT",
        &manifest,
        &target,
    ))?;
    Ok(target.join("release/rivals"))
}

/// Both timing programs end their last line with the compressed bytes and the two speeds.
fn library(program: &Path, name: &str, file: &Path) -> Result<(u64, [f64; 2])> {
    let printed = String::from_utf8(Command::new(program).arg(name).arg(file).output()?.stdout)?;
    let numbers: Vec<f64> =
        printed.trim_end().rsplit('\t').take(3).filter_map(|word| word.parse().ok()).collect();
    let [decode, encode, compressed] = numbers[..].try_into().with_context(|| format!("{name} failed"))?;
    let megabytes = fs::metadata(file)?.len() as f64 / 1e6;
    Ok((compressed as u64, [encode, decode].map(|mb_s| megabytes / mb_s)))
}
