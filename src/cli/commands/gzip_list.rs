//! `gzip -l`, in the columns that scripts cut from it.

use std::fmt::Display;
use std::os::unix::fs::MetadataExt;

use anyhow::Result;
use bitwring::internal::Source;

use super::outcome::gzip_saving;
use super::{reports, transfer};
use crate::console::message::{Escaped, print_line};
use crate::files::naming;
use crate::files::tasks::Task;
use crate::job::{Job, Origins, Status, Verbosity, is_dash};
use crate::system::calls;

const HEADING: &str = "         compressed        uncompressed  ratio uncompressed_name";
const VERBOSE_HEADING: &str = "method  crc     date  time  ";

#[derive(Default)]
struct Sizes {
    compressed: u64,
    /// Of the compressed bytes, those that gzip leaves out of its ratio.
    overhead: u64,
    original: u64,
}

impl Sizes {
    fn row(&self, details: &str, name: impl Display) -> String {
        let saving = gzip_saving(self.compressed - self.overhead, self.original);
        format!("{details}{:19} {:19} {saving} {name}", self.compressed, self.original)
    }
}

pub fn run(job: &Job, tasks: &[Task]) -> Result<Status> {
    let if_verbose = |text: String| if job.verbosity == Verbosity::Verbose { text } else { String::new() };
    let (mut total, mut listed) = (Sizes::default(), 0);
    let status = reports::for_each(job, tasks, |task| {
        let input = transfer::open_archive(job, &task.source)?;
        let (unpacked, original) =
            transfer::decode_and_count(job, &mut Source::new(&input), job.allowance.resources())?;
        let method = if unpacked.gzip.is_some() { "defla" } else { "compr" };
        let members = unpacked.gzip.unwrap_or_default();
        let sizes = Sizes { compressed: input.bytes_read(), overhead: members.overhead, original };
        if listed == 0 && job.verbosity > Verbosity::Quiet {
            print_line(if_verbose(VERBOSE_HEADING.into()) + HEADING)?;
        }
        listed += 1;
        total.compressed += sizes.compressed;
        total.overhead += sizes.overhead;
        total.original += sizes.original;
        let uses_origin = job.origins == Origins::Keep;
        let name = (uses_origin.then(|| naming::stored_name(&task.source)).flatten())
            .map(|stored| task.source.with_file_name(stored))
            .or_else(|| naming::original_name(job, &task.source))
            .unwrap_or_else(|| if is_dash(&task.source) { "stdout".into() } else { task.source.clone() });
        let time = match members.origin.modified {
            stored @ 1.. if uses_origin => stored.into(),
            _ => input.metadata.mtime(),
        };
        let details = format!("{method} {:08x} {} ", members.last_checksum, calls::local_day_and_time(time));
        print_line(sizes.row(&if_verbose(details), Escaped::new(&name)))
    })?;
    if listed > 1 && job.verbosity > Verbosity::Quiet {
        print_line(total.row(&if_verbose(" ".repeat(VERBOSE_HEADING.len())), "(totals)"))?;
    }
    Ok(status)
}
