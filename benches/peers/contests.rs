//! Runs a suite: a row for each setting of wring and its peer.

use std::path::PathBuf;

use anyhow::Result;

use crate::measure::{Bench, Score};
use crate::suites::{Contest, Suite};
use crate::{Findings, add_row, chart, new_table};

const HEADINGS: [&str; 9] = [
    "wring",
    "Size %",
    "Encode MB/s",
    "Decode MB/s",
    "Peer",
    "Its size %",
    "Size ratio",
    "Encode ratio",
    "Decode ratio",
];

/// Only the contests whose command contains `filter`.
pub fn run(suite: &Suite, filter: &str, files: Vec<PathBuf>) -> Result<Findings> {
    let (bench, mut table, mut points) = (Bench::new(files)?, new_table(&HEADINGS), Vec::new());
    for contest in suite.contests.iter().filter(|contest| contest.wring.contains(filter)) {
        let [ours, theirs] = bench.run(contest)?;
        add_row(&mut table, &cells(contest, &ours, &theirs));
        points.push(chart::Point { name: contest.label(), is_ours: true, score: ours });
        points.push(chart::Point { name: contest.peer.name().into(), is_ours: false, score: theirs });
    }
    Ok(Findings { table, chart: suite.has_chart.then(|| chart::draw(&bench.title(), points)) })
}

fn cells(contest: &Contest, ours: &Score, theirs: &Score) -> [String; 9] {
    let ([size, encode, decode], [encoding, decoding]) = (contest.targets, ours.speeds());
    [
        format!("`{}`", contest.label()),
        format!("{:.2}", ours.percent()),
        encoding,
        decoding,
        contest.peer.name().into(),
        format!("{:.2}", theirs.percent()),
        size.judge(ours.percent() / theirs.percent(), 3),
        encode.judge(ours.mb_s()[0] / theirs.mb_s()[0], 2),
        decode.judge(ours.mb_s()[1] / theirs.mb_s()[1], 2),
    ]
}
