//! What the whole process costs: start-up, memory, threads, gzip, batches, seeking and awkward input.

mod support;
#[allow(dead_code)]
#[path = "../src/testing.rs"]
mod testing;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use support::Target::{self, AtLeast, AtMost};
use support::{WRING, command, in_memory, produce, time};
use testing::Noise;

struct Run {
    /// The file given, which should be some 20 MB of mixed data.
    sample: Vec<u8>,
    scratch: PathBuf,
    table: String,
}

type Part = fn(&mut Run) -> Result<()>;

fn main() -> Result<()> {
    const PARTS: [(&str, Part); 7] = [
        ("scale", scale),
        ("long", whole_process),
        ("gzip", gzip),
        ("small", small_files),
        ("range", range),
        ("awkward", awkward),
        ("memory", memory),
    ];
    let (words, publishes) = support::arguments();
    let usage = "usage: cargo bench --bench process -- [--publish] FILE [scale|long|gzip|small|range|awkward|memory]...";
    let (file, wanted) = words.split_first().context(usage)?;
    let scratch = tempfile::tempdir()?;
    let mut run = Run { sample: fs::read(file)?, scratch: scratch.path().into(), table: String::new() };
    for (name, part) in
        PARTS.into_iter().filter(|(name, _)| wanted.is_empty() || wanted.contains(&name.to_string()))
    {
        run.table.clear();
        part(&mut run)?;
        println!("{}", run.table);
        if publishes {
            support::publish(name, &run.table)?;
        }
    }
    Ok(())
}

impl Run {
    fn row(&mut self, what: &str, figure: f64, target: Target) {
        self.add_row(what, &target.judge(figure, 2));
    }

    fn size_row(&mut self, what: &str, [ours, theirs]: [u64; 2], target: Target) {
        self.add_row(what, &target.judge(ours as f64 / theirs as f64, 3));
    }

    fn add_row(&mut self, what: &str, figure: &str) {
        if self.table.is_empty() {
            self.table += "| Measure | Figure |\n| --- | ---: |\n";
        }
        self.table += &format!("| {what} | {figure} |\n");
    }

    fn file(&self, name: &str, bytes: &[u8]) -> Result<PathBuf> {
        let path = self.scratch.join(name);
        Ok(fs::write(&path, bytes).map(|()| path)?)
    }

    fn repeated(&self, times: usize) -> Result<PathBuf> {
        self.file("repeated", &self.sample.repeat(times))
    }

    /// At least `length` bytes. Plain copies of the sample would be found as far repeats, so each has its bytes renamed.
    fn unrepeated(&self, length: usize) -> Result<PathBuf> {
        let renamed = |copy: usize| self.sample.iter().map(move |byte| byte.wrapping_add(copy as u8));
        self.file(
            "unrepeated",
            &(0..length.div_ceil(self.sample.len())).flat_map(renamed).collect::<Vec<_>>(),
        )
    }

    fn packed(&self, line: &str, file: &Path) -> Result<PathBuf> {
        let path = file.with_extension("wr");
        produce(&format!("{line} -c IN"), file, &path).map(|_| path)
    }

    /// The most MiB that `wring OPTIONS` holds with a file piped in.
    fn peak(&self, options: &str, file: &Path) -> Result<f64> {
        let script = format!("cat \"$1\" | /usr/bin/time -f %M \"$0\" {options} 2>&1 >/dev/null");
        let printed = Command::new("sh").args(["-c", &script, WRING]).arg(file).output()?.stdout;
        Ok(String::from_utf8(printed)?.trim().parse::<f64>()? / 1024.0)
    }
}

/// The least seconds of each command, when they take turns for `patience` seconds.
fn race<const N: usize>(patience: f64, lines: [(&str, &Path); N]) -> Result<[f64; N]> {
    let (start, mut least) = (Instant::now(), [f64::INFINITY; N]);
    while start.elapsed() < Duration::from_secs_f64(patience) {
        for ((line, file), least) in lines.iter().zip(&mut least) {
            *least = least.min(time(&mut command(line, file, file))?);
        }
    }
    Ok(least)
}

fn scale(run: &mut Run) -> Result<()> {
    let (once, tenfold) = (run.file("once", &run.sample)?, run.repeated(10)?);
    let packed = run.packed("wring huffman", &tenfold)?;
    let (_, kernel) = in_memory("wring huffman", &once)?;
    let whole = race(3.0, [("wring huffman -T1 -c IN", &tenfold), ("wring -T1 -dc IN", &packed)])?;
    run.row(
        "`huffman -c` on ten copies: speed over that of `--benchmark`",
        10.0 * kernel[0] / whole[0],
        AtLeast(0.5),
    );
    run.row("`-dc` of that, likewise", 10.0 * kernel[1] / whole[1], AtLeast(0.5));
    let [short, long, shared] = race(
        10.0,
        [
            ("wring lzw -T1 -c IN", &once),
            ("wring lzw -T1 -c IN", &tenfold),
            ("wring lzw -T2 -c IN", &tenfold),
        ],
    )?;
    run.row("`lzw`: speed of two threads over one", long / shared, AtLeast(1.7));
    run.row("`lzw`: time for ten copies over one", long / short, Target::None);
    let growth = run.peak("lzw -T1", &tenfold)? / run.peak("lzw -T1", &once)?;
    run.row("`lzw`: memory for ten copies over one", growth, Target::None);
    run.row(
        "`huffman -T2`: MiB for twenty copies from a pipe",
        run.peak("huffman -T2", &run.repeated(20)?)?,
        AtMost(48.0),
    );
    Ok(())
}

fn small_files(run: &mut Run) -> Result<()> {
    let tiny = run.file("tiny", &run.sample[2000..3000])?;
    let [ours, huffman, theirs] =
        race(2.0, [("wring -c IN", &tiny), ("wring huffman -c IN", &tiny), ("zstd -c IN", &tiny)])?;
    run.row("One file of 1 KB: time over that of zstd", ours / theirs, AtMost(1.0));
    run.row("The same with `huffman`", huffman / theirs, AtMost(1.0));
    let tree = tempfile::tempdir_in("/dev/shm").context("no memory-backed directory")?;
    let mut files = Vec::new();
    for (number, bytes) in run.sample.chunks(3000).cycle().take(10_000).enumerate() {
        let directory = tree.path().join((number / 100).to_string());
        fs::create_dir_all(&directory)?;
        files.push(directory.join(number.to_string()));
        fs::write(&files[number], bytes)?;
    }
    let (mut least, mut sizes) = ([f64::INFINITY; 2], [0; 2]);
    for side in [0, 1, 1, 0].repeat(3) {
        let (line, suffix) = [("wring -r -T1 IN", "wr"), ("zstd -q -r -T1 IN", "zst")][side];
        least[side] = least[side].min(time(&mut command(line, tree.path(), tree.path()))?);
        sizes[side] = 0;
        for archive in files.iter().map(|file| file.with_extension(suffix)) {
            sizes[side] += archive.metadata()?.len();
            fs::remove_file(archive)?;
        }
    }
    run.row(
        "10,000 files of 3 KB in memory, `-r -T1`: speed over that of zstd",
        least[1] / least[0],
        AtLeast(0.9),
    );
    run.size_row("The same: size over that of zstd", sizes, AtMost(1.0));
    Ok(())
}

fn whole_process(run: &mut Run) -> Result<()> {
    let file = run.unrepeated(300_000_000)?;
    for level in 1..=5 {
        let line = format!("wring -{level}");
        let (packed, (_, kernel)) = (run.packed(&line, &file)?, in_memory(&line, &file)?);
        let whole = race(4.0, [(&format!("{line} -T1 -c IN"), &file), ("wring -T1 -dc IN", &packed)])?;
        run.row(
            &format!("`-{level} -T1 -c` on 300 MB: speed over that of `--benchmark`"),
            kernel[0] / whole[0],
            AtLeast(0.7),
        );
        run.row("`-dc` of that, likewise", kernel[1] / whole[1], AtLeast(0.7));
    }
    Ok(())
}

fn gzip(run: &mut Run) -> Result<()> {
    let (file, packed) = (run.file("once", &run.sample)?, run.scratch.join("once.gz"));
    let lines = ["wring --format gz -6 -T1 -c IN", "wring --format gz -6 -T2 -c IN", "pigz -6 -p2 -c IN"];
    let [alone, shared, pigz] = race(4.0, lines.map(|line| (line, &*file)))?;
    run.row("`--format gz -6`: speed of two threads over one", alone / shared, AtLeast(1.7));
    run.row("The same two threads: speed over that of `pigz -6 -p2`", pigz / shared, AtLeast(2.0));
    for (level, most) in [(1, 1.03), (6, 1.0)] {
        let size = |program: &str| -> Result<u64> {
            produce(&format!("{program} -{level} -n -c IN"), &file, &packed)?;
            Ok(packed.metadata()?.len())
        };
        let sizes = [size("wring --format gz")?, size("gzip")?];
        run.size_row(
            &format!("`--format gz -{level}`: size over that of `gzip -{level}`"),
            sizes,
            AtMost(most),
        );
    }
    let [ours, theirs] = race(2.0, [("wring -T1 -dc IN", &packed), ("libdeflate-gzip -dc IN", &packed)])?;
    run.row(
        "Reading what `gzip -6` wrote: speed over that of `libdeflate-gzip`",
        theirs / ours,
        AtLeast(0.9),
    );
    Ok(())
}

fn range(run: &mut Run) -> Result<()> {
    let packed = run.packed("wring", &run.unrepeated(1_000_000_000)?)?;
    let [part, whole] = race(3.0, [("wring -d --range 500MB:4K IN", &packed), ("wring -dc IN", &packed)])?;
    run.row(
        "4 KB from the middle of 1 GB: % of the time to decode it all",
        100.0 * part / whole,
        AtMost(2.0),
    );
    Ok(())
}

/// For each setting, the time that awkward input takes over that of text.
fn awkward(run: &mut Run) -> Result<()> {
    const LENGTH: usize = 4 << 20;
    let mut noise = Noise::new(1);
    let period = noise.bytes(37);
    let shifting =
        (0..LENGTH).map(|at| ((at / 3000 * 53) as u8).wrapping_add(noise.below(9) as u8)).collect();
    let line = |at: usize| {
        let dots = ".".repeat(if at % 2000 == 999 { 20_000 } else { 0 });
        format!("worker {} took {} ms for part {at}{dots}\n", noise.below(9), noise.below(900)).into_bytes()
    };
    let dotted = (0..).flat_map(line).take(LENGTH).collect();
    let inputs = [
        vec![0; LENGTH],
        b"ab".repeat(LENGTH / 2),
        period.repeat(LENGTH / 37),
        noise.bytes(LENGTH),
        shifting,
        dotted,
    ];
    ensure!(run.sample.len() >= LENGTH, "the file is too short");
    let text = run.file("text", &run.sample[run.sample.len() / 5..][..LENGTH])?;
    run.table += "| Setting | Zeros | Two bytes in turn | Period 37 | Random | Shifting counts | A log with rows of dots |\n| --- | ---: | ---: | ---: | ---: | ---: | ---: |\n";
    let methods = bitwring::Method::all().map(|method| method.name().to_string());
    let models = ["order1", "ppm"].map(|model| format!("--model {model}"));
    for options in methods.chain(models).chain((1..=9).map(|level| format!("-{level}"))) {
        let seconds = |file: &Path| in_memory(&format!("wring {options}"), file).map(|(_, seconds)| seconds);
        let usual = seconds(&text)?;
        run.table += &format!("| `{options}` |");
        for input in &inputs {
            let taken = seconds(&run.file("awkward", input)?)?;
            let worst = (taken[0] / usual[0]).max(taken[1] / usual[1]);
            run.table += &format!(" {} |", AtMost(5.0).judge(worst, 1));
        }
        run.table += "\n";
    }
    Ok(())
}

/// Each input fills the window. That of the slow levels does no more.
fn memory(run: &mut Run) -> Result<()> {
    run.table += "| Level | MiB to compress | MiB to decompress |\n| --- | ---: | ---: |\n";
    for (levels, length) in [(1..=5, 400_000_000), (6..=9, 80_000_000)] {
        let (file, packed) = (run.unrepeated(length)?, run.scratch.join("packed"));
        for level in levels {
            let limits = match level {
                ..=2 => [48.0; 2],
                3 => [128.0, 112.0],
                4..=7 => [256.0; 2],
                _ => [512.0; 2],
            };
            let options = format!("-T1 -{level} -f -o '{}'", packed.display());
            let compress = AtMost(limits[0]).judge(run.peak(&options, &file)?, 0);
            let decompress = AtMost(limits[1]).judge(run.peak("-T1 -d", &packed)?, 0);
            run.table += &format!("| `-{level}` | {compress} | {decompress} |\n");
        }
    }
    Ok(())
}
