//! `wring analyze`: its options, and its way through the files.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use bitwring::internal::{Analysis, Coverage, Source};
use clap::Args;

use super::reports;
use crate::console::message::{Usage, print, print_line};
use crate::console::progress::{self, Workload};
use crate::files::input::{Input, display_name};
use crate::files::output;
use crate::job::{Caution, Status, Style, is_dash};

#[derive(Args)]
pub struct Analyze {
    /// With none, or -, standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Compress all of a long file, not samples (about 1 MB/s)
    #[arg(long)]
    full: bool,
    /// One JSON object for each file
    #[arg(long)]
    json: bool,
    /// Also draw the entropy, the histogram and the sizes in FILE
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Let --svg overwrite
    #[arg(short, long, requires = "svg")]
    force: bool,
}

impl Analyze {
    pub fn run(mut self) -> Result<Status> {
        if self.files.is_empty() {
            if io::stdin().is_terminal() {
                bail!(Usage("name a file to analyze, or pipe data in".into()));
            }
            self.files.push("-".into());
        }
        if self.svg.is_some() && self.files.len() > 1 {
            bail!(Usage("--svg draws one file".into()));
        } else if self.json && self.svg.as_deref().is_some_and(is_dash) {
            bail!(Usage("--json and --svg - cannot share standard output".into()));
        }
        let mut status = Status::Success;
        for (number, file) in self.files.iter().enumerate() {
            status = status.max(reports::settle(file, Style::json_if(self.json), self.report(file, number))?);
        }
        Ok(status)
    }

    fn report(&self, file: &Path, number: usize) -> Result<()> {
        let (input, name) = (Input::open(file)?, display_name(file));
        let length = input.is_seekable().then_some(input.metadata.len());
        let coverage = if self.full { Coverage::Full } else { Coverage::Sampled(length) };
        let work = || Analysis::of(&mut Source::new(&input), coverage);
        let analysis = if self.full && io::stderr().is_terminal() {
            progress::during(&Workload { files: 1, bytes: length }, work)
        } else {
            work()
        }?;
        match &self.svg {
            Some(path) if is_dash(path) => return print(analysis.to_svg(&name).as_bytes()),
            Some(path) => output::save(
                analysis.to_svg(&name).as_bytes(),
                path,
                Some(&input),
                Caution::forced_if(self.force),
            )?,
            None => {}
        }
        let document = analysis.to_document(file.as_os_str());
        if self.json {
            return print_line(document.to_json());
        }
        print(format!("{}{name}\n{}", if number > 0 { "\n" } else { "" }, document.to_text()).as_bytes())
    }
}
