//! Every level on every file: the sizes of each folder over those of xz, and the files that grow as the level rises.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::support::{Target, produce};
use crate::{Findings, add_row, new_table};

/// A smaller rise is only printed.
const NOTABLE_RISE: f64 = 1.02;

/// Those of xz, and then of each level.
type Sizes = [f64; 10];

pub fn compare(files: &[PathBuf]) -> Result<Findings> {
    let (scratch, mut folders, mut rises) = (tempfile::tempdir()?, BTreeMap::<_, Sizes>::new(), Vec::new());
    for file in files {
        let sizes = measure(file, scratch.path())?;
        let folder = file.parent().and_then(Path::file_name).unwrap_or_default().display().to_string();
        folders.entry(folder).or_default().iter_mut().zip(sizes).for_each(|(total, size)| *total += size);
        for level in 2..=9 {
            let rise = sizes[level] / sizes[1..level].iter().copied().fold(f64::INFINITY, f64::min);
            let name = file.file_name().unwrap_or_default().display();
            if rise > 1.0 {
                println!("{name} rises at -{level}: {}", Target::AtMost(NOTABLE_RISE).judge(rise, 3));
            }
            if rise > NOTABLE_RISE {
                rises.push(format!("`{name}` at `-{level}` ({:.1}%)", 100.0 * (rise - 1.0)));
            }
        }
    }
    let mut table =
        new_table(&["Kind", "`-1`", "`-2`", "`-3`", "`-4`", "`-5`", "`-6`", "`-7`", "`-8`", "`-9`"]);
    for (folder, [xz, levels @ ..]) in folders {
        let ratios = levels.map(|size| format!("{:.2}", size / xz));
        add_row(&mut table, &[&[folder], &ratios[..]].concat());
    }
    let rises = if rises.is_empty() { "none".into() } else { rises.join(", ") };
    let verdict =
        format!("\nOf these {} files, more than 2% larger than at a lower level: {rises}.\n", files.len());
    print!("{verdict}");
    Ok(Findings { table: table + &verdict, chart: None })
}

fn measure(file: &Path, scratch: &Path) -> Result<Sizes> {
    let (packed, back, mut sizes) = (scratch.join("packed"), scratch.join("back"), Sizes::default());
    produce("xz -6 -T1 -c IN", file, &packed)?;
    sizes[0] = packed.metadata()?.len() as f64;
    for (level, size) in sizes.iter_mut().enumerate().skip(1) {
        produce(&format!("wring -{level} -c IN"), file, &packed)?;
        produce("wring -dc IN", &packed, &back)?;
        ensure!(fs::read(&back)? == fs::read(file)?, "{}: -{level} did not round-trip", file.display());
        *size = packed.metadata()?.len() as f64;
    }
    Ok(sizes)
}
