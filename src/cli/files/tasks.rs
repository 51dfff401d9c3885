//! Turns the names of a job into a list of files, each with its target.

use std::collections::HashSet;
use std::collections::hash_map::{Entry, HashMap};
use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use bitwring::internal::Format;
use walkdir::WalkDir;

use super::input::{Input, display_name};
use super::name_list;
use super::output::directory_of;
use crate::console::message::Escaped;
use crate::job::{Action, Destination, Directories, Job, Manners, is_dash};

pub struct Task {
    pub source: PathBuf,
    /// Known for a regular file.
    pub size: Option<u64>,
    pub target: Target,
}

impl Task {
    pub fn refusal(&self) -> Result<()> {
        if let Target::Refused(reason) = &self.target { Err(anyhow!(reason.clone())) } else { Ok(()) }
    }

    pub fn is_skipped(&self) -> bool {
        matches!(self.target, Target::Skipped(_))
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Target {
    /// The action writes no data.
    Nowhere,
    StandardOutput,
    File(PathBuf),
    /// No name follows from the source's.
    Unnamed,
    /// Left alone, with a notice.
    Skipped(String),
    /// Left alone, as a failure.
    Refused(String),
}

const TAR_SUFFIXES: [&str; 2] = [".tgz", ".taz"];

/// The whole list comes first, so that no output of this run is taken for input.
pub fn collect(job: &Job) -> Result<Vec<Task>> {
    let listed =
        job.name_list.as_ref().map(|list| name_list::read(list).with_context(|| display_name(&list.path)));
    let mut tasks = Vec::new();
    for name in job.names.iter().chain(&listed.transpose()?.unwrap_or_default()) {
        add_named(job, name, &mut tasks);
    }
    if tasks.len() > 1 {
        refuse_clashes(&mut tasks);
    }
    Ok(tasks)
}

fn add_named(job: &Job, name: &Path, tasks: &mut Vec<Task>) {
    if is_dash(name) {
        let size =
            Input::open(name).ok().filter(|input| input.metadata.is_file()).map(|input| input.metadata.len());
        return tasks.push(Task { source: name.into(), size, target: target(job, name, name) });
    }
    let with_suffix = appended(name, job.recipe.format.suffix());
    let lacks_suffix =
        job.manners == Manners::UnixCompress && job.reads_archives() && original_name(name).is_none();
    let name = if lacks_suffix && with_suffix.is_file() { &with_suffix } else { name };
    let metadata = fs::metadata(name).ok();
    if !metadata.as_ref().is_some_and(fs::Metadata::is_dir) {
        let is_special = metadata.as_ref().is_some_and(|metadata| !metadata.is_file());
        let target = match job.manners {
            Manners::UnixCompress if is_special && !job.reads_archives() => {
                Target::Refused("is not a regular file".into())
            }
            _ => target(job, name, &mirrored(name)),
        };
        let size = metadata.filter(|_| !is_special).map(|metadata| metadata.len());
        tasks.push(Task { source: name.into(), size, target });
    } else if job.directories == Directories::Enter {
        add_tree(job, name, tasks);
    } else {
        tasks.push(Task {
            source: name.into(),
            size: Some(0),
            target: Target::Refused("is a directory; use -r".into()),
        });
    }
}

fn add_tree(job: &Job, root: &Path, tasks: &mut Vec<Task>) {
    let mirror = mirrored(root);
    for entry in WalkDir::new(root).sort_by(|a, b| a.path().as_os_str().cmp(b.path().as_os_str())) {
        match entry {
            Ok(entry) if entry.file_type().is_file() && is_wanted_in_tree(job, entry.path()) => {
                let inner = entry.path().strip_prefix(root).unwrap_or(entry.path());
                let target = target(job, entry.path(), &mirror.join(inner));
                tasks.push(Task {
                    size: entry.metadata().ok().map(|file| file.len()),
                    source: entry.into_path(),
                    target,
                });
            }
            Ok(_) => {}
            Err(error) => {
                let cause = error.io_error().map_or_else(|| error.to_string(), ToString::to_string);
                let target = Target::Refused(format!("cannot read: {cause}"));
                tasks.push(Task { source: error.path().unwrap_or(root).into(), size: Some(0), target });
            }
        }
    }
}

fn is_wanted_in_tree(job: &Job, path: &Path) -> bool {
    let has_suffix = |format: Format| path.as_os_str().as_bytes().ends_with(format.suffix().as_bytes());
    match (job.reads_archives(), job.recipe.format) {
        (false, format) => job.manners == Manners::Wring || !has_suffix(format),
        (true, Format::Wring) if has_suffix(Format::Wring) => true,
        // A `.gz` file with a `.gz.wr` beside it is somebody's original, not one of our archives.
        (true, Format::Wring) => {
            original_name(path).is_some()
                && !has_suffix(Format::Ccsds)
                && !appended(path, Format::Wring.suffix()).exists()
        }
        (true, format) => {
            has_suffix(format) || (format == Format::Gzip && path.extension() == Some("tgz".as_ref()))
        }
    }
}

/// Where a name goes under `--output-dir`. One that starts outside this directory keeps only its last part.
fn mirrored(name: &Path) -> PathBuf {
    let parts = name.components().filter(|part| *part != Component::CurDir);
    if parts.clone().all(|part| matches!(part, Component::Normal(_))) {
        parts.collect()
    } else {
        name.file_name().unwrap_or_default().into()
    }
}

fn target(job: &Job, source: &Path, mirror: &Path) -> Target {
    let base = match &job.destination {
        _ if !matches!(job.action, Action::Compress(_) | Action::Decompress(_)) => return Target::Nowhere,
        Destination::File(path) => return Target::File(path.clone()),
        Destination::Directory(directory) => directory.join(mirror),
        Destination::BesideSource if !is_dash(source) => source.into(),
        Destination::BesideSource | Destination::StandardOutput => return Target::StandardOutput,
    };
    let suffix = job.recipe.format.suffix();
    if job.reads_archives() {
        original_name(&base).map_or(Target::Unnamed, Target::File)
    } else if source.as_os_str().as_bytes().ends_with(suffix.as_bytes()) && source.exists() {
        let leave = if job.manners == Manners::Wring { Target::Skipped } else { Target::Refused };
        leave(format!("already ends in {suffix}; skipped"))
    } else {
        Target::File(appended(&base, suffix))
    }
}

fn appended(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

fn original_name(archive: &Path) -> Option<PathBuf> {
    let name = archive.file_name()?.as_bytes();
    let mut renamings = Format::ALL
        .map(|format| (format.suffix(), ""))
        .into_iter()
        .chain(TAR_SUFFIXES.map(|tar| (tar, ".tar")));
    renamings.find_map(|(suffix, replacement)| {
        let stem =
            name.strip_suffix(suffix.as_bytes()).filter(|stem| !matches!(*stem, b"" | b"." | b".."))?;
        Some(appended(&archive.with_file_name(OsStr::from_bytes(stem)), replacement))
    })
}

/// Refuses a task whose target another task writes or reads, so that the order of work cannot matter.
fn refuse_clashes(tasks: &mut [Task]) {
    let mut directories: HashMap<PathBuf, PathBuf> = HashMap::new();
    let mut resolved = |path: &Path| {
        let directory = directories.entry(directory_of(path).into());
        let directory =
            directory.or_insert_with_key(|name| name.canonicalize().unwrap_or_else(|_| name.clone()));
        directory.join(path.file_name().unwrap_or_default()).into_os_string()
    };
    let writing = tasks.iter().filter(|task| matches!(task.target, Target::File(_)));
    let sources: HashSet<_> = writing.map(|task| resolved(&task.source)).collect();
    let mut writers = HashMap::new();
    for task in tasks {
        let Target::File(target) = &task.target else { continue };
        let clash = match writers.entry(resolved(target)) {
            Entry::Occupied(other) => format!("is also the output for {}", Escaped::new(other.get())),
            Entry::Vacant(free) if sources.contains(free.key()) => "is also an input".into(),
            Entry::Vacant(free) => {
                free.insert(task.source.clone());
                continue;
            }
        };
        task.target = Target::Refused(format!("{} {clash}", Escaped::new(target)));
    }
}
