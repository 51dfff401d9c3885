//! Compresses, decompresses or tests one file, in the order that keeps its data safe.

use std::fs;
use std::io::{self, IsTerminal, Read, Seek, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use anyhow::{Context, Result, anyhow, bail, ensure};
use bitwring::Error;
use bitwring::internal::{self, ByteRange, Format, Loss, Resources, Source, Window};

use super::verify;
use crate::console::message::{self, Escaped};
use crate::files::input::Input;
use crate::files::output::{self, Durability, Output};
use crate::files::tasks::{Target, Task};
use crate::job::{Action, Caution, Check, Destination, Extent, Job, Manners, Sources, Status};

/// What became of a file whose data was delivered.
#[derive(Default)]
pub struct Transfer {
    pub original_bytes: u64,
    pub compressed_bytes: u64,
    /// A failure that leaves the output standing, and the source too.
    pub flaw: Option<anyhow::Error>,
    pub notice: Option<&'static str>,
    pub losses: Vec<Loss>,
    pub saved_nothing: bool,
}

impl Transfer {
    pub fn status(&self) -> Status {
        match (&self.flaw, self.saved_nothing) {
            (Some(_), _) => Status::Failure,
            (None, true) => Status::NothingSaved,
            (None, false) => Status::Success,
        }
    }
}

pub fn open_archive<'a>(job: &Job, name: &'a Path) -> Result<Input<'a>> {
    let input = Input::open(name)?;
    let refused = input.is_terminal() && job.caution == Caution::Careful;
    ensure!(!refused, "compressed data is not read from a terminal; name a file, or use -f");
    Ok(input)
}

/// Decodes to nowhere. Returns the format and the original length.
pub fn decode_and_count(
    job: &Job,
    source: &mut Source<&Input>,
    resources: Resources,
) -> Result<(Format, u64)> {
    let length = AtomicU64::new(0);
    let counter = Window { out: io::sink(), range: ByteRange { start: 0, length: None }, offset: &length };
    Ok((job.recipe.decompress(source, counter, resources)?.format, length.load(Relaxed)))
}

pub fn test(job: &Job, task: &Task, resources: Resources) -> Result<Transfer> {
    let input = open_archive(job, &task.source)?;
    let (format, original_bytes) = decode_and_count(job, &mut Source::new(&input), resources)?;
    let caveat = "decodes, but this format has no checksum or length, so some damage cannot be seen";
    let notice = (!format.has_checksum()).then_some(caveat);
    Ok(Transfer {
        original_bytes,
        compressed_bytes: input.bytes_read.load(Relaxed),
        notice,
        ..Transfer::default()
    })
}

pub fn run(job: &Job, task: &Task, resources: Resources) -> Result<Transfer> {
    let input = if job.reads_archives() {
        open_archive(job, &task.source)?
    } else {
        Input::open(&task.source)?.with_flush_timeout(job.flush_timeout)
    };
    let mut source = Source::new(&input);
    if let Action::Decompress(Extent::Whole | Extent::Range(_)) = job.action {
        job.recipe.format_of(&mut source)?;
    }
    let removes = job.sources == Sources::Remove && input.path.is_some();
    if removes && job.manners == Manners::UnixCompress {
        input.check_removable(job.caution).context("left alone")?;
    }
    let target_name = || match &task.target {
        Target::File(path) => Escaped::new(path).to_string(),
        _ => "standard output".into(),
    };
    let mut output = match &task.target {
        Target::File(path) => create(job, path, &input).with_context(target_name)?,
        Target::Unnamed => bail!("the name ends in no known suffix; use -o or -c to say where the data goes"),
        _ => Output::standard(&input).with_context(target_name)?,
    };
    let mut transfer = Transfer::default();
    let moved = match job.action {
        Action::Decompress(extent) => {
            decompress(job, extent, &input, source, &mut output, resources, &mut transfer)
        }
        _ => compress(job, &input, source, &mut output, resources),
    };
    match moved.map_err(anyhow::Error::downcast) {
        Ok(()) => {}
        Err(Ok(error @ Error::TrailingBytes { .. })) => transfer.flaw = Some(error.into()),
        Err(Ok(error @ Error::Write(_))) => return Err(error).with_context(target_name),
        Err(other) => return Err(other.map_or_else(|other| other, Into::into)),
    }
    let sizes = (input.bytes_read.load(Relaxed), output.written);
    (transfer.original_bytes, transfer.compressed_bytes) =
        if job.reads_archives() { (sizes.1, sizes.0) } else { sizes };

    let is_file = output.temporary_path().is_some();
    let wants_saving =
        job.manners == Manners::UnixCompress && !job.reads_archives() && job.caution == Caution::Careful;
    transfer.saved_nothing = wants_saving && sizes.1 >= sizes.0 && (is_file || input.path.is_none());
    if transfer.saved_nothing && is_file {
        return Ok(transfer);
    }
    let durability = if removes { Durability::Synced } else { Durability::Cached };
    output.finish(input.attributes(), durability).with_context(target_name)?;
    if removes && transfer.flaw.is_none() {
        let removed = if is_file {
            input.remove(job.caution)
        } else {
            Err(anyhow!("the output is not a regular file"))
        };
        transfer.flaw = removed.context("not removed").err();
    } else if input.has_changed() {
        transfer.notice = Some("changed while it was read");
    }
    Ok(transfer)
}

fn create(job: &Job, target: &Path, input: &Input) -> Result<Output> {
    if let Destination::Directory(_) = job.destination {
        let missing: Vec<&Path> = target.ancestors().skip(1).take_while(|path| !path.exists()).collect();
        fs::create_dir_all(output::directory_of(target)).context("cannot create its directory")?;
        // The output is only as safe as the way to it.
        for directory in missing.into_iter().filter(|_| job.sources == Sources::Remove) {
            output::sync_directory(output::directory_of(directory))?;
        }
    }
    let asks = job.manners == Manners::UnixCompress && job.caution == Caution::Careful && target.is_file();
    Output::create(
        target,
        Some(input),
        if asks && user_agrees_to_overwrite(target) { Caution::Forced } else { job.caution },
    )
}

fn user_agrees_to_overwrite(target: &Path) -> bool {
    let mut terminal = io::stdin().lock();
    if !terminal.is_terminal() || !io::stderr().is_terminal() {
        return false;
    }
    message::notice(format_args!("{} already exists. Overwrite it (y or n)?", Escaped::new(target)));
    let mut answer = String::new();
    io::BufRead::read_line(&mut terminal, &mut answer).is_ok() && answer.starts_with(['y', 'Y'])
}

fn compress(
    job: &Job,
    input: &Input,
    mut source: Source<&Input>,
    output: &mut Output,
    resources: Resources,
) -> Result<()> {
    let refused = output.is_terminal() && job.caution == Caution::Careful;
    ensure!(!refused, "compressed data is not written to a terminal; redirect it, or use -f");
    match job.action {
        Action::Compress(Check::Verify) => verify::compress(&job.recipe, input, output, resources),
        _ => Ok(job.recipe.compress(&mut source, output, resources)?),
    }
}

fn decompress(
    job: &Job,
    extent: Extent,
    input: &Input,
    mut source: Source<&Input>,
    output: &mut Output,
    resources: Resources,
    transfer: &mut Transfer,
) -> Result<()> {
    match (extent, job.recipe.format_of(&mut source)) {
        (Extent::WhatIsIntact, Ok(Format::Wring) | Err(Error::UnknownFormat { .. })) => {
            let salvage = if input.is_seekable() {
                internal::recover(&mut source, output, resources)?
            } else {
                internal::recover(&mut Source::new(spool(source)?), output, resources)?
            };
            transfer.flaw = salvage.damaged.then(|| anyhow!(describe_losses(&salvage.losses)));
            transfer.losses = salvage.losses;
        }
        (Extent::WhatIsIntact, Ok(_)) => {
            bail!("--recover reads only .wr files; -dc gives the data up to the damage")
        }
        (Extent::WholeOrAsItIs, Err(Error::UnknownFormat { .. })) => copy(source, output)?,
        (_, Err(error)) => return Err(error.into()),
        (Extent::Range(range), Ok(Format::Wring)) if input.is_seekable() => {
            internal::extract_from_file(&mut source, range, output, resources)?;
        }
        (Extent::Range(range), Ok(Format::Wring)) => {
            internal::extract_from_stream(&mut source, range, output, resources)?
        }
        (Extent::Range(range), Ok(_)) => {
            let length = AtomicU64::new(0);
            job.recipe.decompress(&mut source, Window { out: output, range, offset: &length }, resources)?;
            range.check_within(length.load(Relaxed))?;
        }
        (Extent::Whole | Extent::WholeOrAsItIs, Ok(_)) => {
            job.recipe.decompress(&mut source, output, resources)?;
        }
    }
    Ok(())
}

fn copy(mut source: Source<impl Read>, mut out: impl Write) -> Result<(), Error> {
    loop {
        let bytes = source.peek(1 << 17)?;
        if bytes.is_empty() {
            return Ok(());
        }
        out.write_all(bytes).map_err(Error::Write)?;
        let length = bytes.len();
        source.advance(length);
    }
}

/// Recovery looks back and forth, which a pipe cannot.
fn spool(source: Source<&Input>) -> Result<fs::File> {
    let spooled = || {
        let mut file = tempfile::tempfile()?;
        copy(source, &mut file)?;
        file.rewind().map(|()| file)
    };
    spooled().context("cannot keep a temporary copy of the input")
}

fn describe_losses(losses: &[Loss]) -> String {
    let describe = |loss: &Loss| match loss.length {
        Some(length) => format!(
            "\n  lost bytes {}:{length} (up to {}), filled with zeros",
            loss.start,
            loss.start + length
        ),
        None => format!("\n  lost whatever followed byte {}: an end mark is gone", loss.start),
    };
    match losses {
        [] => "damaged, but all of its data was recovered".into(),
        _ => format!(
            "damaged; recovered all but these ranges:{}",
            losses.iter().map(describe).collect::<String>()
        ),
    }
}
