//! wring beside its peers, on any files. Every round trip is checked.

mod bars;
mod chart;
mod contests;
mod kinds;
mod measure;
mod sizes;
mod suites;
#[path = "../support/mod.rs"]
mod support;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use suites::SUITES;

pub struct Findings {
    pub table: String,
    /// An SVG picture.
    pub chart: Option<String>,
}

fn main() -> Result<()> {
    let (words, publishes) = support::arguments();
    let names = SUITES.iter().map(|suite| suite.name).collect::<Vec<_>>().join("|");
    let usage = || {
        format!(
            "usage: cargo bench --bench peers -- [--publish] {names}[:FILTER] FILE... | sizes FILE... | kinds DIR"
        )
    };
    let (first, files) = words.split_first().with_context(usage)?;
    let (name, filter) = first.split_once(':').unwrap_or((first, ""));
    ensure!(!files.is_empty() && (filter.is_empty() || !publishes), usage());
    let files: Vec<PathBuf> = files.iter().map(PathBuf::from).collect();
    let findings = match name {
        "kinds" => kinds::compare(&files[0])?,
        "sizes" => sizes::compare(&files)?,
        _ => {
            contests::run(SUITES.iter().find(|suite| suite.name == name).with_context(usage)?, filter, files)?
        }
    };
    if let Some(chart) = findings.chart {
        let directory =
            if publishes { support::root().join("docs") } else { env!("CARGO_TARGET_TMPDIR").into() };
        let path = directory.join(name).with_extension("svg");
        std::fs::write(&path, chart)?;
        println!("\nThe chart is in {}", path.display());
    }
    if publishes { support::publish(name, &findings.table) } else { Ok(()) }
}

/// Prints a row as soon as it is known, and adds it to the table.
fn add_row(table: &mut String, cells: &[String]) {
    let line = format!("| {} |\n", cells.join(" | "));
    print!("{line}");
    *table += &line;
}

/// A table with only these headings. All columns but the first are aligned to the right.
fn new_table(headings: &[&str]) -> String {
    let mut table = String::new();
    add_row(&mut table, &headings.iter().map(|&heading| heading.into()).collect::<Vec<_>>());
    let rule = (0..headings.len()).map(|column| if column == 0 { "---" } else { "---:" }.into());
    add_row(&mut table, &rule.collect::<Vec<_>>());
    table
}
