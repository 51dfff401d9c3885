//! Timing commands, and putting tables into the manual.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};

pub const WRING: &str = env!("CARGO_BIN_EXE_wring");

/// The words after `--`, and whether `--publish` was among them.
pub fn arguments() -> (Vec<String>, bool) {
    let words = std::env::args().skip(1);
    let publishes = std::env::args().any(|word| word == "--publish");
    (words.filter(|word| !matches!(word.as_str(), "--bench" | "--publish")).collect(), publishes)
}

/// `line` is split at spaces. It may start with variables, and `IN` and `OUT` stand for the two paths.
pub fn command(line: &str, input: &Path, output: &Path) -> Command {
    let mut words = line.split(' ').peekable();
    let variables: Vec<_> =
        std::iter::from_fn(|| words.next_if(|word| word.contains('='))?.split_once('=')).collect();
    let mut command = Command::new(words.next().filter(|&name| name != "wring").unwrap_or(WRING));
    command.envs(variables).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    for word in words {
        command.arg(match word {
            "IN" => input,
            "OUT" => output,
            other => Path::new(other),
        });
    }
    command
}

/// In seconds.
pub fn time(command: &mut Command) -> Result<f64> {
    let start = Instant::now();
    let status = command.status().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} ended with {status}");
    Ok(start.elapsed().as_secs_f64())
}

/// Runs `line`, and leaves its result in `output` whether it writes there or to standard output.
pub fn produce(line: &str, input: &Path, output: &Path) -> Result<f64> {
    drop(fs::remove_file(output));
    let mut command = command(line, input, output);
    if !line.contains("OUT") {
        command.stdout(File::create(output)?);
    }
    time(&mut command)
}

/// `wring --benchmark`: the compressed bytes, and the seconds for each direction.
pub fn in_memory(line: &str, file: &Path) -> Result<(u64, [f64; 2])> {
    let line = format!("{line} -T1 --benchmark --json IN");
    let printed = command(&line, file, file).stdout(Stdio::piped()).output()?.stdout;
    let record: serde_json::Value = serde_json::from_slice(&printed).with_context(|| line.clone())?;
    let number = |key: &str| record[key].as_f64().with_context(|| format!("{line}: {record}"));
    let megabytes = number("original_bytes")? / 1e6;
    let seconds = [megabytes / number("compress_mb_s")?, megabytes / number("decompress_mb_s")?];
    Ok((number("compressed_bytes")? as u64, seconds))
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Replaces what lies between `<!-- NAME -->` and the next `<!-- end -->` in the page that has it. Targets are left out.
pub fn publish(name: &str, table: &str) -> Result<()> {
    let (start, table) = (format!("<!-- {name} -->\n"), without_targets(table));
    for path in ["docs/performance.md", "README.md"].map(|page| root().join(page)) {
        if let Some((before, rest)) = fs::read_to_string(&path)?.split_once(&start) {
            let end = rest.find("<!-- end -->").context("the table has no end")?;
            return Ok(fs::write(path, [before, &start, &table, &rest[end..]].concat())?);
        }
    }
    bail!("no page has {start}")
}

/// Undoes [`Target::judge`] in every cell.
fn without_targets(table: &str) -> String {
    let plain = |cell: &str| match cell.split_once("(≤").or(cell.split_once("(≥")) {
        Some((figure, _)) => figure.replace("**", ""),
        None => cell.into(),
    };
    table.split('|').map(plain).collect::<Vec<_>>().join("|")
}

#[derive(Clone, Copy)]
pub enum Target {
    None,
    AtMost(f64),
    AtLeast(f64),
}

impl Target {
    /// The figure, then its target. A miss is in bold.
    pub fn judge(self, figure: f64, decimals: usize) -> String {
        let (is_met, bound) = match self {
            Self::None => return format!("{figure:.decimals$}"),
            Self::AtMost(bound) => (figure <= bound, format!("≤ {bound}")),
            Self::AtLeast(bound) => (figure >= bound, format!("≥ {bound}")),
        };
        let bold = if is_met { "" } else { "**" };
        format!("{bold}{figure:.decimals$}{bold} ({bound})")
    }
}
