//! The directories under `--output-dir`, each made like the one that it mirrors.
//!
//! A new one is private while the run fills it, and gets its source's attributes at the end. One that was
//! there before keeps its own.

use std::collections::{BTreeMap, HashMap};
use std::fs::{self, DirBuilder, File, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, PermissionsExt};
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result};

use super::attributes::Attributes;
use super::draft::{Durability, directory_of, sync_directory};
use crate::job::Roots;
use crate::system::calls;
use crate::system::xattr::Holder;

const OWNER_WRITES: u32 = 0o200;

#[derive(Default)]
pub struct Mirror {
    /// For each directory of the mirror, the one that it stands for.
    sources: HashMap<PathBuf, PathBuf>,
    ready: Mutex<BTreeMap<PathBuf, LastStep>>,
}

/// What is left to do to a directory once it is filled.
enum LastStep {
    Nothing,
    Give(Box<Attributes>),
    /// It mirrors a read-only directory since an earlier run, and was opened up for this one.
    Restore(Permissions),
}

/// A name that the user gave, and its place in the mirror.
pub struct Reflection {
    /// A path to the same file that ends as `place` does.
    pub source: PathBuf,
    pub place: PathBuf,
}

impl Reflection {
    pub fn of(name: &Path, roots: Roots) -> Self {
        let is_plain = |part: &Component| matches!(part, Component::Normal(_));
        let climbs = name.components().any(|part| part == Component::ParentDir);
        let source = match (roots, name.file_name()) {
            (Roots::Kept, Some(last)) if climbs => {
                directory_of(name).canonicalize().ok().map(|path| path.join(last))
            }
            (Roots::Kept, None) if climbs => name.canonicalize().ok(),
            _ => None,
        };
        let source = source.unwrap_or_else(|| name.into());
        let place = if roots == Roots::Dropped && (climbs || name.has_root()) {
            name.file_name().unwrap_or_default().into()
        } else {
            source.components().filter(is_plain).collect()
        };
        Self { source, place }
    }
}

impl Mirror {
    /// Notes that `top/place` stands for the directory `source`, and so on upwards. With an empty `place`,
    /// that is `top` itself.
    pub fn note(&mut self, top: &Path, source: &Path, place: &Path) {
        let levels = place.components().count().max(1);
        for (place, source) in place.ancestors().zip(source.ancestors()).take(levels) {
            self.sources.entry(top.join(place)).or_insert_with(|| source.into());
        }
    }

    /// Makes the way to `target`.
    pub fn prepare(&self, target: &Path, durability: Durability) -> Result<()> {
        let mut ready = self.ready.lock().unwrap_or_else(PoisonError::into_inner);
        let way = target.ancestors().skip(1).filter(|directory| directory.file_name().is_some());
        let unseen: Vec<&Path> = way.take_while(|directory| !ready.contains_key(*directory)).collect();
        for directory in unseen.into_iter().rev() {
            let source = self.sources.get(directory).map(PathBuf::as_path);
            let last_step = match fs::metadata(directory) {
                Ok(existing) => open_up(directory, existing.permissions(), source),
                Err(_) => make(directory, source, durability).context("cannot create its directory")?,
            };
            ready.insert(directory.into(), last_step);
        }
        Ok(())
    }

    /// The deepest go first, while the way to them is still open.
    pub fn finish(self) {
        for (directory, last_step) in
            self.ready.into_inner().unwrap_or_else(PoisonError::into_inner).into_iter().rev()
        {
            match last_step {
                LastStep::Nothing => {}
                LastStep::Give(attributes) => {
                    drop(open_own(&directory).map(|made| attributes.give_to(&made)))
                }
                LastStep::Restore(permissions) => drop(fs::set_permissions(directory, permissions)),
            }
        }
    }
}

/// Not through a link that somebody has put in its place.
fn open_own(directory: &Path) -> io::Result<File> {
    File::options().read(true).custom_flags(libc::O_DIRECTORY | libc::O_NOFOLLOW).open(directory)
}

fn open_up(directory: &Path, permissions: Permissions, source: Option<&Path>) -> LastStep {
    let is_read_only = |permissions: &Permissions| permissions.mode() & OWNER_WRITES == 0;
    let is_opened = is_read_only(&permissions)
        && source
            .and_then(|source| fs::metadata(source).ok())
            .is_some_and(|source| is_read_only(&source.permissions()))
        && fs::set_permissions(directory, Permissions::from_mode(permissions.mode() | OWNER_WRITES)).is_ok();
    if is_opened { LastStep::Restore(permissions) } else { LastStep::Nothing }
}

fn make(directory: &Path, source: Option<&Path>, durability: Durability) -> Result<LastStep> {
    let attributes = |source: &Path| -> io::Result<_> {
        Ok(Box::new(Attributes::of(Holder::Named(&calls::c_path(source)?), &fs::metadata(source)?)))
    };
    let last_step = source.map(attributes).transpose()?.map_or(LastStep::Nothing, LastStep::Give);
    match DirBuilder::new().mode(if source.is_some() { 0o700 } else { 0o777 }).create(directory) {
        // Another run has just made it, and will finish it.
        Err(error) if error.kind() == ErrorKind::AlreadyExists && directory.is_dir() => {
            return Ok(LastStep::Nothing);
        }
        made => made?,
    }
    // The output is only as safe as the way to it.
    if durability == Durability::Synced {
        sync_directory(directory_of(directory), &open_own(directory)?)?;
    }
    Ok(last_step)
}
