//! The name of an archive from that of its original, and the reverse.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use bitwring::internal::{Format, Origin, Source};

use crate::job::{Job, Manners};

/// A known ending of an archive's name. It matches in either case.
#[derive(Clone, Copy)]
pub struct Suffix<'a> {
    pub text: &'a [u8],
    /// What takes its place.
    replacement: &'static str,
    pub format: Format,
}

const fn suffix(text: &'static str, replacement: &'static str, format: Format) -> Suffix<'static> {
    Suffix { text: text.as_bytes(), replacement, format }
}

/// Beside the formats' own.
const OTHER_SUFFIXES: [Suffix; 8] = [
    suffix(".tgz", ".tar", Format::Gzip),
    suffix(".taz", ".tar", Format::DotZ),
    suffix(".bgz", "", Format::Gzip),
    suffix(".bgzf", "", Format::Gzip),
    suffix(".dz", "", Format::Gzip),
    suffix("-gz", "", Format::Gzip),
    suffix("-z", "", Format::Gzip),
    suffix("_z", "", Format::Gzip),
];

impl Suffix<'_> {
    /// Whether it shows that `path` is meant as an archive. Ordinary names end in the others too, such as `grid.z`
    /// and `accel_z`.
    pub fn is_telling(self, job: &Job, path: &Path) -> bool {
        let mut usual =
            Format::ALL.map(Format::suffix).into_iter().chain([".tgz", ".taz"]).map(str::as_bytes);
        (job.manners == Manners::Gzip && self.text.starts_with(b"."))
            || self.text == job.suffix.as_ref().map_or(&[][..], |given| given.as_bytes())
            || usual.any(|usual| path.as_os_str().as_bytes().ends_with(usual))
    }

    fn stem(self, path: &Path) -> Option<&[u8]> {
        let name = path.file_name()?.as_bytes();
        let (stem, ending) = name.split_at(name.len().checked_sub(self.text.len())?);
        (ending.eq_ignore_ascii_case(self.text) && is_a_name(stem)).then_some(stem)
    }
}

fn is_a_name(name: &[u8]) -> bool {
    !matches!(name, b"" | b"." | b"..")
}

pub fn appended(path: &Path, suffix: &[u8]) -> PathBuf {
    OsString::from_vec([path.as_os_str().as_bytes(), suffix].concat()).into()
}

/// The one that the job gives to what it compresses.
pub fn own_suffix(job: &Job) -> Suffix<'_> {
    let usual = suffix(job.recipe.format.suffix(), "", job.recipe.format);
    job.suffix.as_ref().map_or(usual, |given| Suffix { text: given.as_bytes(), ..usual })
}

/// The job's own comes first.
fn known_suffixes(job: &Job) -> impl Iterator<Item = Suffix<'_>> {
    let formats = Format::ALL.map(|format| suffix(format.suffix(), "", format));
    let is_known = |suffix: &Suffix| {
        job.manners != Manners::Gzip || matches!(suffix.format, Format::Gzip | Format::DotZ)
    };
    [own_suffix(job)].into_iter().chain(formats.into_iter().chain(OTHER_SUFFIXES).filter(is_known))
}

pub fn suffix_of<'a>(job: &'a Job, archive: &Path) -> Option<Suffix<'a>> {
    known_suffixes(job).find(|suffix| suffix.stem(archive).is_some())
}

/// The ending, as it is spelt there, for which `source` is taken to be compressed already.
pub fn ending_of_compressed<'a>(job: &Job, source: &'a Path) -> Option<&'a OsStr> {
    let name = source.as_os_str().as_bytes();
    let own = own_suffix(job);
    let length = match job.manners {
        Manners::Gzip => suffix_of(job, source)?.text.len(),
        _ if name.ends_with(own.text) => own.text.len(),
        _ => return None,
    };
    Some(OsStr::from_bytes(&name[name.len() - length..]))
}

pub fn original_name(job: &Job, archive: &Path) -> Option<PathBuf> {
    let suffix = suffix_of(job, archive)?;
    Some(
        archive.with_file_name(OsStr::from_bytes(
            &[suffix.stem(archive)?, suffix.replacement.as_bytes()].concat(),
        )),
    )
}

/// The archive that is meant where `compress` and `gzip` are given the original's name.
pub fn archive_for(job: &Job, original: &Path) -> Option<PathBuf> {
    let usual = [".gz", ".z", "-z", ".Z"].map(str::as_bytes);
    [own_suffix(job).text]
        .into_iter()
        .chain(usual)
        .map(|suffix| appended(original, suffix))
        .find(|archive| archive.is_file())
}

/// `file` must be a regular one.
pub fn starts_like_an_archive(file: &Path) -> bool {
    File::open(file).is_ok_and(|file| Format::recognise(&mut Source::new(file)).is_ok())
}

/// The last part of the name that a gzip file holds, so that it cannot lead out of a directory.
pub fn stored_name(archive: &Path) -> Option<PathBuf> {
    let file = archive.is_file().then(|| File::open(archive))?.ok()?;
    let name = Origin::read(&mut Source::new(file)).ok()?.name?;
    let last = name.rsplit(|&byte| byte == b'/').next().filter(|last| is_a_name(last))?;
    Some(OsStr::from_bytes(last).into())
}
