//! wring beside its peers, on any files. Every round trip is checked.

mod chart;
mod measure;
mod suites;
#[path = "../support/mod.rs"]
mod support;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use measure::{Bench, Score};
use suites::{Contest, SUITES};

fn main() -> Result<()> {
    let (words, publishes) = support::arguments();
    let names = SUITES.iter().map(|suite| suite.name).collect::<Vec<_>>().join("|");
    let usage = || format!("usage: cargo bench --bench peers -- [--publish] {names}[:FILTER] FILE...");
    let (first, files) = words.split_first().with_context(usage)?;
    let (name, filter) = first.split_once(':').unwrap_or((first, ""));
    let suite = SUITES.iter().find(|suite| suite.name == name).with_context(usage)?;
    ensure!(!files.is_empty() && (filter.is_empty() || !publishes), usage());
    let bench = Bench::new(files.iter().map(PathBuf::from).collect())?;
    let mut table = String::from(
        "| wring | Size % | Encode MB/s | Decode MB/s | Peer | Its size % | Size ratio | Encode ratio | Decode ratio |\n\
         | --- | ---: | ---: | ---: | --- | ---: | ---: | ---: | ---: |\n",
    );
    print!("{table}");
    let mut points = Vec::new();
    for contest in suite.contests.iter().filter(|contest| contest.wring.contains(filter)) {
        let [ours, theirs] = bench.run(contest)?;
        let line = row(contest, &ours, &theirs);
        print!("{line}");
        table += &line;
        points.push(chart::Point { name: contest.label(), is_ours: true, score: ours });
        points.push(chart::Point { name: contest.peer.name().into(), is_ours: false, score: theirs });
    }
    let directory = if publishes { support::docs() } else { env!("CARGO_TARGET_TMPDIR").into() };
    if suite.has_chart || !publishes {
        let path = directory.join(name).with_extension("svg");
        std::fs::write(&path, chart::draw(&bench.title(), points))?;
        println!("\nThe chart is in {}", path.display());
    }
    if publishes { support::publish(name, &table) } else { Ok(()) }
}

fn row(contest: &Contest, ours: &Score, theirs: &Score) -> String {
    let [size, encode, decode] = contest.targets;
    let speed = |mb_s: f64| format!("{mb_s:.*}", usize::from(mb_s < 20.0));
    let cells = [
        format!("`{}`", contest.label()),
        format!("{:.2}", ours.percent()),
        speed(ours.mb_s()[0]),
        speed(ours.mb_s()[1]),
        contest.peer.name().into(),
        format!("{:.2}", theirs.percent()),
        size.judge(ours.percent() / theirs.percent(), 3),
        encode.judge(ours.mb_s()[0] / theirs.mb_s()[0], 2),
        decode.judge(ours.mb_s()[1] / theirs.mb_s()[1], 2),
    ];
    format!("| {} |\n", cells.join(" | "))
}
