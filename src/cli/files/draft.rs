//! A regular file that gets its name only when it is whole.
//!
//! Where the system allows, it has no name at all till then. Elsewhere it has a temporary one.

use std::ffi::CStr;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Context, Result, bail};

use super::attributes::Attributes;
use crate::job::{Caution, Declined};
use crate::system::calls;
use crate::system::cleanup::TemporaryName;

const PRIVATE: u32 = 0o600;
const CANNOT_CREATE: &str = "cannot create";
const CANNOT_WRITE: &str = "cannot write";

/// Whether the output must be on the disk before it counts as done.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Durability {
    Cached,
    Synced,
}

/// Set once a file without a name could not be given one, so that later files need not be copied.
static LINKS_FAIL: AtomicBool = AtomicBool::new(false);

pub struct Draft {
    name: Option<TemporaryName>,
    target: PathBuf,
    caution: Caution,
}

pub fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl Draft {
    /// Only its owner can read the file.
    pub fn create(target: &Path, caution: Caution) -> Result<(File, Self)> {
        let directory = directory_of(target);
        let unnamed = (!LINKS_FAIL.load(Relaxed)).then(|| calls::create_unnamed(directory));
        let (file, name) = match unnamed {
            Some(Ok(file)) => (file, None),
            _ => TemporaryName::new(directory, |name| calls::create_new(name, PRIVATE))
                .map(|(file, name)| (file, Some(name)))
                .context(CANNOT_CREATE)?,
        };
        Ok((file, Self { name, target: target.into(), caution }))
    }

    /// Gives the file its attributes and its name. Dropped without this, it is removed.
    pub fn publish(
        mut self,
        file: File,
        attributes: Option<&Attributes>,
        durability: Durability,
    ) -> Result<()> {
        let (directory, target) = (directory_of(&self.target), calls::c_path(&self.target)?);
        match attributes {
            Some(attributes) => attributes.give_to(&file),
            None => drop(usual_permissions(directory).and_then(|usual| file.set_permissions(usual))),
        }
        let is_synced = durability == Durability::Synced;
        let kept_open = is_synced
            .then(|| file.sync_all().and_then(|()| file.try_clone()))
            .transpose()
            .context(CANNOT_WRITE)?;
        let was_unnamed = self.name.is_none();
        let name = match self.name.take() {
            Some(name) => Some(name),
            None => match self.link(&file, &target) {
                Ok(name) => name,
                Err(error) if error.kind() == ErrorKind::AlreadyExists => bail!(Declined::Exists),
                Err(_) => return self.publish_copy(file, attributes, durability),
            },
        };
        // Once more, for the count of links: a file system without a journal would take the file for deleted.
        let settled = if is_synced && was_unnamed { file.sync_all() } else { Ok(()) };
        let closed = settled.and_then(|()| calls::close(file)).context(CANNOT_WRITE);
        if let Some(name) = name {
            closed?;
            let rename =
                if self.caution == Caution::Forced { calls::rename_over } else { calls::rename_to_new };
            match name.move_away(|name| rename(name, &target)) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => bail!(Declined::Exists),
                renamed => renamed.context(CANNOT_CREATE)?,
            }
        } else {
            closed.inspect_err(|_| drop(fs::remove_file(&self.target)))?;
        }
        kept_open.map_or(Ok(()), |file| sync_directory(directory, &file))
    }

    /// A link cannot replace a file, so one that is to do so gets a temporary name first.
    fn link(&self, file: &File, target: &CStr) -> io::Result<Option<TemporaryName>> {
        match calls::link_unnamed(file, target) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists && self.caution == Caution::Forced => {
                let linked =
                    TemporaryName::new(directory_of(&self.target), |name| calls::link_unnamed(file, name));
                linked.map(|((), name)| Some(name))
            }
            linked => linked.map(|()| None),
        }
    }

    fn publish_copy(
        &self,
        mut unnamed: File,
        attributes: Option<&Attributes>,
        durability: Durability,
    ) -> Result<()> {
        LINKS_FAIL.store(true, Relaxed);
        let (mut file, named) = Self::create(&self.target, self.caution)?;
        unnamed.rewind().and_then(|()| io::copy(&mut unnamed, &mut file)).context(CANNOT_WRITE)?;
        named.publish(file, attributes, durability)
    }
}

/// What the shell's `>` would give here. That depends on the umask or on the directory's default ACL, so an
/// empty file is made to see.
fn usual_permissions(directory: &Path) -> io::Result<fs::Permissions> {
    let (probe, _name) = TemporaryName::new(directory, |name| calls::create_new(name, 0o666))?;
    let permissions = probe.metadata()?.permissions();
    // Closed before its name goes, or NFS would keep it under another.
    drop(probe);
    Ok(permissions)
}

/// A drop directory cannot be opened, and some file systems sync no directory. Then the whole file system
/// is synced, through `inside`.
pub fn sync_directory(directory: &Path, inside: &File) -> Result<()> {
    match File::open(directory).and_then(|directory| directory.sync_all()) {
        Err(error)
            if matches!(
                error.kind(),
                ErrorKind::PermissionDenied | ErrorKind::InvalidInput | ErrorKind::Unsupported
            ) =>
        {
            calls::sync_file_system(inside)
        }
        synced => synced,
    }
    .context("cannot sync its directory")
}
