//! `--benchmark`: the size and speed of a checked round trip in memory.

use std::io::Read;
use std::time::Duration;

use anyhow::{Context, Result};
use bitwring::internal::RoundTrip;
use serde_json::json;

use crate::console::message::{Escaped, percentage, print_line};
use crate::files::input::{Input, display_name};
use crate::files::tasks::Task;
use crate::job::{Job, Style};

/// Round trips are repeated for this long, and the best times count.
const DURATION: Duration = Duration::from_millis(600);

pub fn run(job: &Job, task: &Task) -> Result<()> {
    let mut original = Vec::new();
    (&Input::open(&task.source)?).read_to_end(&mut original).context("cannot read")?;
    let trip = RoundTrip::measure(&job.recipe, &original, job.allowance.resources(), DURATION)?;
    let (original_bytes, compressed_bytes) = (trip.original_bytes, trip.compressed_bytes);
    match job.style {
        Style::Json => print_line(json!({
            "file": Escaped::new(&task.source).for_json(),
            "status": "ok",
            "original_bytes": original_bytes,
            "compressed_bytes": compressed_bytes,
            "compress_mb_s": trip.compress_mb_s(),
            "decompress_mb_s": trip.decompress_mb_s(),
        })),
        Style::Text => print_line(format_args!(
            "{}: {original_bytes} -> {compressed_bytes} bytes ({}), compress {:.1} MB/s, decompress {:.1} MB/s",
            display_name(&task.source),
            percentage(compressed_bytes, original_bytes),
            trip.compress_mb_s(),
            trip.decompress_mb_s(),
        )),
    }
}
