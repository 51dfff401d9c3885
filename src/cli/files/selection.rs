//! Turns the names of a job into a list of files, each with its target.

use std::fs::{self, Metadata};
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use bitwring::internal::Format;
use walkdir::WalkDir;

use super::draft::directory_of;
use super::input::{Input, display_name};
use super::mirror::{Mirror, Reflection};
use super::tasks::{Target, Task};
use super::{clashes, name_list, naming};
use crate::console::message::Escaped;
use crate::job::{
    Caution, Declined, Destination, Directories, Existing, Job, Manners, Origins, Sources, is_dash,
};
use crate::system::cleanup;

/// Where a shell puts the pipes of `<(command)`, which always have a writer.
const OPEN_DESCRIPTORS: [&str; 3] = ["/dev/fd", "/proc", "/dev/stdin"];

pub struct Selection<'a> {
    job: &'a Job,
    pub tasks: Vec<Task>,
    pub mirror: Mirror,
}

impl<'a> Selection<'a> {
    /// The whole list comes first, so that no output of this run is taken for input.
    pub fn of(job: &'a Job) -> Result<Self> {
        let listed = job
            .name_list
            .as_ref()
            .map(|list| name_list::read(list).with_context(|| display_name(&list.path)));
        let mut selection = Self { job, tasks: Vec::new(), mirror: Mirror::default() };
        for name in job.names.iter().chain(&listed.transpose()?.unwrap_or_default()) {
            selection.add_named(name);
        }
        if selection.tasks.len() > 1 {
            clashes::refuse(&mut selection.tasks);
        }
        Ok(selection)
    }

    fn add_named(&mut self, name: &Path) {
        let job = self.job;
        if is_dash(name) {
            let size = Input::open(name)
                .ok()
                .filter(|input| input.metadata.is_file())
                .map(|input| input.metadata.len());
            return self.tasks.push(Task { source: name.into(), size, target: target(job, name, name) });
        }
        let may_lack_suffix = job.reads_archives()
            && match job.manners {
                Manners::Wring => false,
                Manners::UnixCompress => naming::suffix_of(job, name).is_none(),
                Manners::Gzip => !name.exists(),
            };
        let archive = may_lack_suffix.then(|| naming::archive_for(job, name)).flatten();
        // `zcat` too prefers a file of the very name, unless there is a `.Z`.
        let archive = archive.filter(|archive| archive.extension() == Some("Z".as_ref()) || !name.exists());
        let name = archive.as_deref().unwrap_or(name);
        let metadata = match fs::metadata(name) {
            Ok(metadata) => metadata,
            Err(error) => {
                return self
                    .tasks
                    .push(Task::left_alone(name, Target::Refused(format!("cannot open: {error}"))));
            }
        };
        if metadata.is_dir() && job.directories == Directories::Enter {
            self.add_tree(name);
        } else if let Some(why) = reason_to_leave_named(job, name, &metadata) {
            self.tasks.push(Task::left_alone(name, why));
        } else {
            let place = self.reflect(name, Level::File).unwrap_or_default();
            let size = metadata.is_file().then_some(metadata.len());
            self.tasks.push(Task { source: name.into(), size, target: target(job, name, &place) });
        }
    }

    /// The place of a name under `--output-dir`. The directories on the way there are noted.
    fn reflect(&mut self, name: &Path, level: Level) -> Option<PathBuf> {
        let Destination::Directory(top, roots) = &self.job.destination else { return None };
        let Reflection { source, place } = Reflection::of(name, *roots);
        match (level, place.parent()) {
            (Level::Directory, _) => self.mirror.note(top, &source, &place),
            (Level::File, Some(way)) if way != Path::new("") => {
                self.mirror.note(top, directory_of(&source), way)
            }
            (Level::File, _) => {}
        }
        Some(place)
    }

    fn add_tree(&mut self, root: &Path) {
        let job = self.job;
        let root_place = self.reflect(root, Level::Directory);
        let place = |path: &Path| Some(root_place.as_ref()?.join(path.strip_prefix(root).ok()?));
        for entry in WalkDir::new(root).sort_by(|a, b| a.path().as_os_str().cmp(b.path().as_os_str())) {
            match entry {
                Ok(entry) if entry.file_type().is_file() && is_wanted_in_tree(job, entry.path()) => {
                    let target = if cleanup::is_temporary(entry.path()) {
                        unfinished()
                    } else {
                        target(job, entry.path(), &place(entry.path()).unwrap_or_default())
                    };
                    let size = entry.metadata().ok().map(|file| file.len());
                    self.tasks.push(Task { source: entry.into_path(), size, target });
                }
                Ok(entry) if entry.file_type().is_dir() => {
                    if let (Destination::Directory(top, _), Some(place)) =
                        (&job.destination, place(entry.path()))
                    {
                        self.mirror.note(top, entry.path(), &place);
                    }
                }
                Ok(_) => {}
                Err(error) => {
                    let cause = error.io_error().map_or_else(|| error.to_string(), ToString::to_string);
                    self.tasks.push(Task::left_alone(
                        error.path().unwrap_or(root),
                        Target::Refused(format!("cannot read: {cause}")),
                    ));
                }
            }
        }
    }
}

#[derive(Clone, Copy)]
enum Level {
    File,
    Directory,
}

fn unfinished() -> Target {
    Target::Skipped("is named like wring's unfinished output; skipped".into())
}

fn reason_to_leave_named(job: &Job, name: &Path, metadata: &Metadata) -> Option<Target> {
    let has_own_target =
        job.writes() && matches!(job.destination, Destination::BesideSource | Destination::Directory(..));
    if metadata.is_dir() {
        return Some(Target::Declined(Declined::Directory));
    } else if metadata.is_file() {
        return (cleanup::is_temporary(name) && (has_own_target || job.sources == Sources::Remove))
            .then(unfinished);
    }
    match job.manners {
        Manners::UnixCompress if !job.reads_archives() => Some(Target::Declined(Declined::NotRegular)),
        Manners::Gzip if has_own_target => Some(Target::Declined(Declined::NotRegular)),
        _ => {
            // One that a pattern has swept up may never have a writer, or never an end.
            let is_among_others = job.names.len() > 1 || job.name_list.is_some();
            let is_meant = !is_among_others
                || job.destination == Destination::StandardOutput
                || metadata.file_type().is_block_device()
                || OPEN_DESCRIPTORS.iter().any(|place| name.starts_with(place));
            // Success would say that it has been checked, or unpacked.
            let leave = if job.reads_archives() { Target::Refused } else { Target::Skipped };
            (!is_meant).then(|| leave("is not a regular file; skipped (name it alone, or use -c)".into()))
        }
    }
}

fn is_wanted_in_tree(job: &Job, path: &Path) -> bool {
    if !job.reads_archives() {
        let mentions_archives = job.manners == Manners::Wring && job.existing != Existing::Skip;
        return mentions_archives || naming::ending_of_compressed(job, path).is_none();
    }
    let Some(suffix) = naming::suffix_of(job, path) else { return false };
    let is_of_the_kind = match job.recipe.format {
        _ if suffix.text == naming::own_suffix(job).text => true,
        // A `.gz` file with a `.gz.wr` beside it is somebody's original, not one of our archives.
        Format::Wring => {
            suffix.format != Format::Ccsds && !naming::appended(path, naming::own_suffix(job).text).exists()
        }
        format => job.manners == Manners::Gzip || suffix.format == format,
    };
    is_of_the_kind && (suffix.is_telling(job, path) || naming::starts_like_an_archive(path))
}

/// `place` counts only under `--output-dir`.
fn target(job: &Job, source: &Path, place: &Path) -> Target {
    let mirrored;
    let base = match &job.destination {
        _ if !job.writes() => return Target::Nowhere,
        Destination::File(path) => return Target::File(path.clone()),
        Destination::Directory(top, _) => {
            mirrored = top.join(place);
            &mirrored
        }
        Destination::BesideSource if !is_dash(source) => source,
        Destination::BesideSource | Destination::StandardOutput => return Target::StandardOutput,
    };
    if job.reads_archives() {
        let stored = (job.origins == Origins::Keep).then(|| naming::stored_name(source)).flatten();
        return match (naming::original_name(job, base), stored) {
            (None, _) if job.manners == Manners::Gzip => Target::Declined(Declined::UnknownSuffix),
            (_, Some(stored)) => Target::File(base.with_file_name(stored)),
            (name, None) => name.map_or(Target::Unnamed, Target::File),
        };
    }
    let insists = job.manners == Manners::Gzip && job.caution == Caution::Forced;
    match naming::ending_of_compressed(job, source).filter(|_| !insists) {
        Some(ending) => {
            let leave = if job.manners == Manners::UnixCompress { Target::Refused } else { Target::Skipped };
            leave(format!("already ends in {}; skipped", Escaped::new(ending)))
        }
        None => Target::File(naming::appended(base, naming::own_suffix(job).text)),
    }
}
