//! Refuses a task whose target another task writes or reads, so that the order of work cannot matter.

use std::collections::HashSet;
use std::collections::hash_map::{Entry, HashMap};
use std::ffi::OsStr;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::draft::directory_of;
use super::tasks::{Target, Task};
use crate::console::message::Escaped;

/// The device and inode of the nearest directory that exists, and the way on from there. An absolute path
/// would not do: the user may not be able to look it up.
type Identity = (Option<(u64, u64)>, PathBuf);

fn identity(directory: &Path) -> Identity {
    let existing = directory.ancestors().find_map(|ancestor| {
        let found = fs::metadata(Path::new(".").join(ancestor)).ok()?;
        Some((Some((found.dev(), found.ino())), directory.strip_prefix(ancestor).ok()?.into()))
    });
    existing.unwrap_or_else(|| (None, directory.into()))
}

/// A number for each directory, however it is spelt.
#[derive(Default)]
struct Directories<'a> {
    by_spelling: HashMap<&'a OsStr, usize>,
    by_identity: HashMap<Identity, usize>,
}

impl<'a> Directories<'a> {
    fn locate(&mut self, path: &'a Path) -> (usize, &'a OsStr) {
        let directory = directory_of(path);
        let number = self.by_spelling.entry(directory.as_os_str()).or_insert_with(|| {
            let next = self.by_identity.len();
            *self.by_identity.entry(identity(directory)).or_insert(next)
        });
        (*number, path.file_name().unwrap_or_default())
    }
}

pub fn refuse(tasks: &mut [Task]) {
    let writing = tasks.iter().enumerate().filter_map(|(index, task)| match &task.target {
        Target::File(target) => Some((index, task.source.as_path(), target)),
        _ => None,
    });
    let mut directories = Directories::default();
    let sources: HashSet<_> = writing.clone().map(|(_, source, _)| directories.locate(source)).collect();
    let (mut writers, mut refusals) = (HashMap::<_, &Path>::with_capacity(sources.len()), Vec::new());
    for (index, source, target) in writing {
        let clash = match writers.entry(directories.locate(target)) {
            Entry::Occupied(other) => format!("is also the output for {}", Escaped::new(other.get())),
            Entry::Vacant(free) if sources.contains(free.key()) => "is also an input".into(),
            Entry::Vacant(free) => {
                free.insert(source);
                continue;
            }
        };
        refusals.push((index, format!("{} {clash}", Escaped::new(target))));
    }
    for (index, reason) in refusals {
        tasks[index].target = Target::Refused(reason);
    }
}
