//! The README's table: the default level beside zstd, xz and a specialist, on each kind of data.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::measure::{Bench, Score, Side};
use crate::suites::{BZIP3, FLAC, PNG, PPMD, Peer, XZ, ZSTD_3, ZSTD_LONG};
use crate::{Findings, add_row, bars, new_table};

enum Specialist {
    Measured(Peer),
    /// It must be told where the numbers lie in each file, so `sizes.tsv` has its sizes, and there are no speeds.
    Recorded(&'static str),
}

/// Each kind's title, its folder, and its specialist.
const KINDS: [(&str, &str, Specialist); 10] = [
    ("Backups", "backups", Specialist::Measured(ZSTD_LONG)),
    ("Tables", "tables", Specialist::Measured(PPMD)),
    ("JSON", "json", Specialist::Measured(PPMD)),
    ("Logs", "logs", Specialist::Measured(PPMD)),
    ("Floats", "floats", Specialist::Recorded("pcodec")),
    ("Weights", "weights", Specialist::Recorded("Blosc2 and others")),
    ("Scans", "scans", Specialist::Recorded("JPEG XL, pcodec")),
    ("Audio", "audio", Specialist::Measured(FLAC)),
    ("Pictures", "pictures", Specialist::Measured(PNG)),
    ("Prose, programs", "plain", Specialist::Measured(BZIP3)),
];

/// `directory` has a folder of files for each kind, and `sizes.tsv`.
pub fn compare(directory: &Path) -> Result<Findings> {
    let (mut table, mut groups) =
        (new_table(&["", "`wring`", "`zstd -3`", "`xz -6`", "A specialist"]), Vec::new());
    for (title, folder, specialist) in KINDS {
        let entries = fs::read_dir(directory.join(folder)).with_context(|| format!("no folder {folder}"))?;
        let files = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<PathBuf>>>()?;
        let mut sides = vec![Side::WringInMemory("wring"), Side::Peer(ZSTD_3), Side::Peer(XZ)];
        if let Specialist::Measured(peer) = specialist {
            sides.push(Side::Peer(peer));
        }
        let scores = Bench::new(files.clone())?.race(&sides)?;
        let (percent, last) = match specialist {
            Specialist::Measured(peer) => {
                (scores[3].percent(), format!("{}: {}", peer.name(), cell(&scores[3])))
            }
            Specialist::Recorded(name) => {
                let percent = recorded_percent(directory, &files)?;
                (percent, format!("{name}: **{percent:.1}%**"))
            }
        };
        add_row(&mut table, &[title.into(), cell(&scores[0]), cell(&scores[1]), cell(&scores[2]), last]);
        let shares = [scores[0].percent(), scores[2].percent(), percent].map(|own| own / scores[1].percent());
        groups.push(bars::Group { title, shares });
    }
    Ok(Findings { table, chart: Some(bars::draw(&groups)) })
}

fn cell(score: &Score) -> String {
    format!("**{:.1}%** {}", score.percent(), score.speeds().join("/"))
}

fn recorded_percent(directory: &Path, files: &[PathBuf]) -> Result<f64> {
    const SPECIALIST_COLUMN: usize = 7;
    let (list, mut original, mut compressed) = (fs::read_to_string(directory.join("sizes.tsv"))?, 0, 0);
    for file in files {
        let name = file.strip_prefix(directory)?.display();
        let row = list.lines().find(|row| row.starts_with(&format!("{name}\t")));
        let size = row.and_then(|row| row.split('\t').nth(SPECIALIST_COLUMN));
        compressed += size.with_context(|| format!("sizes.tsv lacks {name}"))?.parse::<u64>()?;
        original += fs::metadata(file)?.len();
    }
    Ok(100.0 * compressed as f64 / original as f64)
}
