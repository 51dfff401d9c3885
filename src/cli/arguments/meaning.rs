//! The job that the options ask for, with every contradiction refused.

use std::time::Duration;

use anyhow::{Result, bail};
use bitwring::internal::{Format, Long, Recipe, Settings};

use super::environment;
use super::options::Common;
use crate::console::message::Usage;
use crate::job::{
    Action, Caution, Check, Destination, Directories, Existing, Extent, Job, NameList, Origins, Roots,
    Sources, Style, Verbosity, Zeros, is_dash,
};
use crate::values::BLOCK_SIZES;

/// What the subcommand says, before `-d` and its like.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verb {
    Compress,
    Decompress,
}

pub fn job(verb: Verb, options: Common, mut recipe: Recipe) -> Result<Job> {
    recipe.format = options.format.unwrap_or_default();
    recipe.settings.method = recipe.settings.method.or(recipe.format.method());
    recipe.format.validate(&recipe.settings).map_err(|error| Usage(error.to_string()))?;
    let action = action(verb, &options);
    refuse_contradictions(verb, action, &options, &recipe)?;
    if matches!(action, Action::Compress(_) | Action::Benchmark) {
        recipe.settings.level = environment::level(&recipe)?;
    }
    let destination = match (options.output, options.output_dir, options.output_dir_mirror) {
        (Some(path), ..) if !is_dash(&path) => Destination::File(path),
        (_, Some(directory), _) => Destination::Directory(directory, Roots::Dropped),
        (.., Some(directory)) => Destination::Directory(directory, Roots::Kept),
        (None, ..) if !options.stdout && options.range.is_none() => Destination::BesideSource,
        _ => Destination::StandardOutput,
    };
    let mut job = Job {
        directories: Directories::enter_if(options.recursive),
        destination,
        suffix: options.suffix,
        origins: Origins::keep_if(options.name),
        existing: if options.skip_existing { Existing::Skip } else { Existing::Refuse },
        zeros: if options.no_sparse { Zeros::Data } else { Zeros::Holes },
        sources: if options.rm { Sources::Remove } else { Sources::Keep },
        caution: Caution::forced_if(options.force),
        verbosity: Verbosity::of_flags(options.quiet, options.verbose),
        style: Style::json_if(options.json),
        allowance: environment::allowance(options.threads, options.memory)?,
        flush_timeout: options.flush_timeout.map(|timeout| Duration::from_millis(timeout.get().into())),
        ..Job::new(action, recipe, options.files.clone())
    };
    if let Some(path) = options.files_from {
        job.names = options.files;
        job.name_list = Some(NameList { path, terminator: if options.null { 0 } else { b'\n' } });
    }
    Ok(job)
}

fn action(verb: Verb, options: &Common) -> Action {
    if options.test {
        Action::Test
    } else if options.list {
        Action::List
    } else if options.benchmark {
        Action::Benchmark
    } else if verb == Verb::Compress && !options.decompress {
        Action::Compress(if options.verify { Check::Verify } else { Check::Trust })
    } else if options.recover {
        Action::Decompress(Extent::WhatIsIntact)
    } else {
        let whole = if options.force { Extent::WholeOrAsItIs } else { Extent::Whole };
        Action::Decompress(options.range.map_or(whole, Extent::Range))
    }
}

fn refuse_contradictions(verb: Verb, action: Action, options: &Common, recipe: &Recipe) -> Result<()> {
    let writes = matches!(action, Action::Compress(_) | Action::Decompress(_));
    let is_partial = options.range.is_some() || options.recover;
    let to_stdout = options.stdout || options.output.as_deref().is_some_and(is_dash);
    let has_directory = options.output_dir.is_some() || options.output_dir_mirror.is_some();
    let has_destination = to_stdout || options.output.is_some() || has_directory;
    let dashes = options.files.iter().filter(|name| is_dash(name)).count();
    let reads_stdin = dashes > 0 || (options.files.is_empty() && options.files_from.is_none());
    let is_batch = options.files.len() > 1 || options.recursive || options.files_from.is_some();
    // A compressing command line stays valid with -d added, so that `tar -I` can use it both ways.
    let may_compress = verb == Verb::Compress && !matches!(action, Action::Test | Action::List);
    // To a decoder, --long says what window to accept.
    let long = recipe.settings.long.filter(|&long| long != Long::Off && action != Action::List);
    let has_settings =
        recipe.settings != Settings { method: recipe.settings.method, long, ..Settings::default() };
    let is_raw = recipe.format == Format::Ccsds;
    let cannot_join =
        matches!(recipe.format, Format::DotZ | Format::Ccsds) && matches!(action, Action::Compress(_));
    let reads_archives = !matches!(action, Action::Compress(_) | Action::Benchmark);
    if recipe.other_block.is_some() && !(is_raw && reads_archives) {
        bail!(Usage(format!("-j must be {BLOCK_SIZES}")));
    }
    let contradictions = [
        (
            !writes && has_destination,
            "-t, -l and --benchmark write no file, so -c, -o and --output-dir do not apply",
        ),
        (
            has_settings && !may_compress && !is_raw,
            "levels, models and their options apply only when compressing",
        ),
        (options.verify && !(may_compress && writes), "--verify applies only when compressing"),
        (
            options.benchmark && verb == Verb::Decompress,
            "--benchmark starts from the original, so it does not apply",
        ),
        (is_partial && !matches!(action, Action::Decompress(_)), "--range and --recover need -d"),
        (options.recover && recipe.format != Format::Wring, "--recover applies only to .wr files"),
        (options.range.is_some() && has_directory, "--range writes to standard output or to -o"),
        (options.rm && (!writes || to_stdout), "--rm does not apply with -c, -t, -l or --benchmark"),
        (options.rm && is_partial, "--rm does not apply with --range or --recover"),
        (options.rm && reads_stdin, "--rm needs a FILE: standard input cannot be removed"),
        (options.recursive && options.files.is_empty() && reads_stdin, "-r needs a directory"),
        (has_directory && reads_stdin, "--output-dir needs a FILE: standard input has no name"),
        (options.output.is_some() && !to_stdout && is_batch, "-o takes one input; use --output-dir or -c"),
        (
            cannot_join && to_stdout && is_batch,
            "streams in this format cannot be joined, so -c takes one input",
        ),
        (
            dashes + usize::from(options.files_from.as_deref().is_some_and(is_dash)) > 1,
            "standard input is named twice",
        ),
        (
            options.json && !(options.verbose || options.list || options.benchmark),
            "--json needs -l, -v or --benchmark",
        ),
        (recipe.sample_count.is_some() && !is_raw, "--count applies only with --format ccsds"),
        (
            options.flush_timeout.is_some() && !(may_compress && writes && recipe.format == Format::Wring),
            "--flush-timeout applies only when compressing to .wr",
        ),
        (
            options.compress && (verb == Verb::Decompress || options.test || options.list),
            "-z does not go with decompress, -t or -l",
        ),
        (
            options.name && !reads_archives && recipe.format != Format::Gzip,
            "-N needs --format gz: no other format holds a name",
        ),
        (options.name && action == Action::Test, "-N does not apply with -t"),
        (
            options.skip_existing && (!writes || to_stdout || (options.range.is_some() && !has_destination)),
            "--skip-existing applies only where the output is a file",
        ),
        (options.no_sparse && !writes, "--no-sparse does not apply with -t, -l or --benchmark"),
        (options.memory == Some(0), "--memory must be at least 1"),
    ];
    match contradictions.into_iter().find(|(holds, _)| *holds) {
        Some((_, reason)) => bail!(Usage(reason.into())),
        None => Ok(()),
    }
}
