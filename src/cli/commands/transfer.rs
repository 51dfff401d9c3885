//! Compresses, decompresses or tests one file, in the order that keeps its data safe.

use std::fs;
use std::io::{self, IsTerminal, Read, Seek, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, anyhow, bail, ensure};
use bitwring::Error;
use bitwring::internal::{
    self, ByteRange, Excerpt, Format, Loss, Origin, Recipe, Resources, Source, Unpacked,
};

use super::outcome::{Fate, Outcome};
use super::verify;
use crate::console::message::{self, Escaped};
use crate::files::draft::Durability;
use crate::files::input::Input;
use crate::files::mirror::Mirror;
use crate::files::output::Output;
use crate::files::tasks::{Target, Task};
use crate::job::{Action, Caution, Check, Destination, Extent, Job, Manners, Origins, Sources, Zeros};

const COPY_STEP: usize = 128 << 10;

pub fn open_archive<'a>(job: &Job, name: &'a Path) -> Result<Input<'a>> {
    let input = Input::open(name)?;
    let refused = input.is_terminal() && job.caution == Caution::Careful;
    ensure!(!refused, "compressed data is not read from a terminal; name a file, or use -f");
    Ok(input)
}

/// Decodes to nowhere. Also returns the original length.
pub fn decode_and_count(
    job: &Job,
    source: &mut Source<&Input>,
    resources: Resources,
) -> Result<(Unpacked, u64)> {
    let mut counter = Excerpt::new(io::sink(), ByteRange::ALL, resources.memory);
    Ok((job.recipe.decompress(source, &mut counter, resources)?, counter.finish()?))
}

/// What the user should know of a file that has decoded.
pub fn caveat(unpacked: &Unpacked) -> Option<&'static str> {
    let lacks_end = unpacked.gzip.as_ref().is_some_and(|members| members.lacks_bgzip_end);
    lacks_end.then_some("this bgzip file lacks its end marker, so it may be truncated")
}

pub fn test(job: &Job, task: &Task, resources: Resources) -> Result<Outcome> {
    let input = open_archive(job, &task.source)?;
    let (unpacked, original_bytes) = decode_and_count(job, &mut Source::new(&input), resources)?;
    let unchecked = "decodes, but this format has no checksum or length, so some damage cannot be seen";
    let notice = if unpacked.format.has_checksum() { caveat(&unpacked) } else { Some(unchecked) };
    Ok(Outcome {
        original_bytes,
        compressed_bytes: input.bytes_read(),
        notice: notice.map(Into::into),
        ..Outcome::default()
    })
}

pub fn run(job: &Job, task: &Task, mirror: &Mirror, resources: Resources) -> Result<Outcome> {
    let input = if job.reads_archives() {
        open_archive(job, &task.source)?
    } else {
        Input::open(&task.source)?.with_flush_timeout(job.flush_timeout)
    };
    let mut source = Source::new(&input);
    let action = match job.action {
        Action::Decompress(Extent::WholeOrAsItIs) if task.target != Target::StandardOutput => {
            Action::Decompress(Extent::Whole)
        }
        action => action,
    };
    if let Action::Decompress(Extent::Whole | Extent::Range(_)) = action {
        job.recipe.format_of(&mut source)?;
    }
    let removes = job.sources == Sources::Remove && input.path.is_some();
    let checks_first = match job.manners {
        Manners::Wring => false,
        Manners::UnixCompress => removes,
        Manners::Gzip => task.target != Target::StandardOutput,
    };
    if checks_first {
        input.check_removable(job.caution).context("left alone")?;
    }
    let durability = if removes { Durability::Synced } else { Durability::Cached };
    let target_name = || match &task.target {
        Target::File(path) => Escaped::new(path).to_string(),
        _ => "standard output".into(),
    };
    let mut output = match &task.target {
        Target::File(path) => create(job, path, &input, mirror, durability).with_context(target_name)?,
        Target::Unnamed => bail!("the name ends in no known suffix; use -o or -c to say where the data goes"),
        _ => Output::standard(&input).with_context(target_name)?,
    };
    let mut outcome = Outcome::default();
    let moved = match action {
        Action::Decompress(extent) => {
            decompress(job, extent, &input, source, &mut output, resources, &mut outcome)
        }
        _ => compress(job, &input, source, &mut output, resources).map(|()| None),
    };
    let unpacked = match moved.map_err(anyhow::Error::downcast) {
        Ok(unpacked) => unpacked,
        Err(Ok(error @ Error::TrailingBytes { .. })) => {
            outcome.flaw = Some(error.into());
            None
        }
        Err(Ok(error @ Error::Write(_))) => return Err(error).with_context(target_name),
        Err(other) => return Err(other.map_or_else(|other| other, Into::into)),
    };
    outcome.notice = unpacked.as_ref().and_then(caveat).map(Into::into);
    let sizes = (input.bytes_read(), output.written);
    (outcome.original_bytes, outcome.compressed_bytes) =
        if job.reads_archives() { (sizes.1, sizes.0) } else { sizes };

    let is_file = output.new_file().is_some();
    let wants_saving =
        job.manners == Manners::UnixCompress && !job.reads_archives() && job.caution == Caution::Careful;
    if wants_saving && sizes.1 >= sizes.0 && (is_file || input.path.is_none()) {
        outcome.fate = Fate::SavedNothing;
        if is_file {
            return Ok(outcome);
        }
    }
    let mut attributes = is_file.then(|| input.attributes()).flatten();
    if let (Some(attributes), Some(time)) =
        (&mut attributes, unpacked.and_then(|unpacked| stored_time(job, unpacked)))
    {
        attributes.modified = Some(time);
    }
    output.finish(attributes.as_ref(), durability).with_context(target_name)?;
    if removes && outcome.flaw.is_none() {
        let removed = if is_file {
            input.remove(job.caution)
        } else {
            Err(anyhow!("the output is not a regular file"))
        };
        outcome.flaw = removed.context("not removed").err();
    } else if input.has_changed() {
        outcome.notice = Some("changed while it was read".into());
    }
    Ok(outcome)
}

fn stored_time(job: &Job, unpacked: Unpacked) -> Option<SystemTime> {
    let seconds = unpacked.gzip?.origin.modified;
    (job.origins == Origins::Keep && seconds > 0)
        .then(|| SystemTime::UNIX_EPOCH + Duration::from_secs(seconds.into()))
}

/// A time that the format cannot hold is stored as unknown.
fn origin(input: &Input) -> Origin {
    Origin {
        name: input.path.and_then(Path::file_name).map(|name| name.as_encoded_bytes().into()),
        modified: input.metadata.mtime().try_into().ok().filter(|_| input.metadata.is_file()).unwrap_or(0),
    }
}

fn create(
    job: &Job,
    target: &Path,
    input: &Input,
    mirror: &Mirror,
    durability: Durability,
) -> Result<Output> {
    if let Destination::Directory(..) = job.destination {
        mirror.prepare(target, durability)?;
    }
    let asks = job.manners != Manners::Wring && job.caution == Caution::Careful && target.is_file();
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
    let named =
        (job.origins == Origins::Keep).then(|| Recipe { origin: origin(input), ..job.recipe.clone() });
    let recipe = named.as_ref().unwrap_or(&job.recipe);
    match job.action {
        Action::Compress(Check::Verify) => verify::compress(recipe, input, output, resources),
        _ => Ok(recipe.compress(&mut source, output, resources)?),
    }
}

fn decompress(
    job: &Job,
    extent: Extent,
    input: &Input,
    mut source: Source<&Input>,
    output: &mut Output,
    resources: Resources,
    outcome: &mut Outcome,
) -> Result<Option<Unpacked>> {
    if job.zeros == Zeros::Holes {
        output.allow_holes();
    }
    match (extent, job.recipe.format_of(&mut source)) {
        (Extent::WhatIsIntact, Ok(Format::Wring) | Err(Error::UnknownFormat { .. })) => {
            let salvage = if input.is_seekable() {
                internal::recover(&mut source, output, resources)?
            } else {
                internal::recover(&mut Source::new(spool(source)?), output, resources)?
            };
            outcome.flaw = salvage.damaged.then(|| anyhow!(describe_losses(&salvage.losses)));
            outcome.losses = salvage.losses;
        }
        (Extent::WhatIsIntact, Ok(_)) => {
            bail!("--recover reads only .wr files; -dc gives the data up to the damage")
        }
        (Extent::WholeOrAsItIs, Err(Error::UnknownFormat { .. })) => copy(source, output)?,
        (_, Err(error)) => return Err(error.into()),
        (Extent::Range(range), Ok(Format::Wring)) if input.is_seekable() => {
            internal::extract_from_file(&mut source, range, output, &job.recipe.limits(), resources)?;
        }
        (Extent::Range(range), Ok(Format::Wring)) => {
            internal::extract_from_stream(&mut source, range, output, &job.recipe.limits(), resources)?
        }
        (Extent::Range(range), Ok(_)) => {
            let mut excerpt = Excerpt::new(output, range, resources.memory);
            job.recipe.decompress(&mut source, &mut excerpt, resources)?;
            excerpt.finish()?;
        }
        (Extent::Whole | Extent::WholeOrAsItIs, Ok(_)) => {
            return Ok(Some(job.recipe.decompress(&mut source, output, resources)?));
        }
    }
    Ok(None)
}

fn copy(mut source: Source<impl Read>, mut out: impl Write) -> Result<(), Error> {
    loop {
        let bytes = source.peek_with_room(1, COPY_STEP)?;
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
