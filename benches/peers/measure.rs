//! Runs one contest. The two sides take turns, so that both meet the same noise, and the best times count.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::suites::{Contest, Peer};
use crate::support::{command, in_memory, produce, time};

/// Turns are taken for at least this long, shared among the files.
/// A busy spell on a shared machine can last ten seconds.
const PATIENCE: Duration = Duration::from_secs(25);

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

    /// Totals over the files: wring's, then the peer's.
    pub fn run(&self, contest: &Contest) -> Result<[Score; 2]> {
        let mut totals = [Score::default(); 2];
        for file in &self.files {
            let (mut sides, start) = (self.sides(contest, file)?, Instant::now());
            let mut best = [(0, [f64::INFINITY; 2]); 2];
            while start.elapsed() < PATIENCE / self.files.len() as u32 {
                for (side, (size, least)) in sides.iter_mut().zip(&mut best) {
                    let seconds;
                    (*size, seconds) = side()?;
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

    fn sides<'a>(&'a self, contest: &'a Contest, file: &'a Path) -> Result<[Turn<'a>; 2]> {
        Ok(match contest.peer {
            Peer::Library(name) => {
                let kernels = self.kernels()?;
                [Box::new(|| in_memory(contest.wring, file)), Box::new(move || library(&kernels, name, file))]
            }
            Peer::Command { encode, decode, suffix, .. } => {
                let flags =
                    if encode.contains("TYPE") { self.aec_flags(encode, file)? } else { String::new() };
                let ours = [format!("{} -T1 -c IN", contest.wring), "wring -T1 -dc IN".into()];
                let theirs = [encode, decode].map(|line| line.replace("TYPE", &flags));
                [self.process(ours, "wr", file), self.process(theirs, suffix, file)]
            }
        })
    }

    /// The first turn writes files and checks them. Later ones write to nowhere if the command can.
    fn process<'a>(&'a self, lines: [String; 2], suffix: &str, file: &'a Path) -> Turn<'a> {
        let packed = self.scratch.path().join("data").with_extension(suffix);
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
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peers/kernels.c");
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

fn library(kernels: &Path, name: &str, file: &Path) -> Result<(u64, [f64; 2])> {
    let printed = String::from_utf8(Command::new(kernels).arg(name).arg(file).output()?.stdout)?;
    let numbers: Vec<f64> =
        printed.trim_end().split('\t').skip(2).map(str::parse).collect::<Result<_, _>>()?;
    let [original, compressed, encode, decode] =
        numbers[..].try_into().with_context(|| format!("{name} failed"))?;
    Ok((compressed as u64, [encode, decode].map(|mb_s| original / 1e6 / mb_s)))
}
