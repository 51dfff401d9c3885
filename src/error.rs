//! What can go wrong.

use std::io;

/// Why compressing or decompressing failed. Offsets count bytes of the input from zero.
///
/// ```
/// let error = bitwring::decompress(b"plain text").unwrap_err();
/// assert!(matches!(error, bitwring::Error::UnknownFormat { .. }));
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input could not be read.
    #[error("cannot read: {0}")]
    Read(io::Error),
    /// The output could not be written.
    #[error("cannot write: {0}")]
    Write(io::Error),
    /// The input is not in a format that wring reads.
    #[error("{description}")]
    UnknownFormat { description: &'static str },
    /// The input stops before its end mark.
    #[error("truncated: the data stops at byte {offset}, before its end")]
    Truncated { offset: u64 },
    /// The input breaks a rule of its format or fails a checksum.
    #[error("damaged at byte {offset}: {cause}")]
    Damaged { offset: u64, cause: &'static str },
    /// The input uses a version, method or model that this release does not know.
    #[error("unknown {what} {id} at byte {offset}: a newer wring is needed, or the file is damaged")]
    NeedsNewerVersion { what: &'static str, id: u8, offset: u64 },
    /// All data was delivered, but other bytes follow it.
    #[error("trailing bytes at byte {offset} are not compressed data; all before them was decoded")]
    TrailingBytes { offset: u64 },
    /// The options contradict each other or are out of range.
    #[error("{reason}")]
    InvalidOptions { reason: String },
    /// The input does not hold the samples that the options describe.
    #[error("the sample at byte {offset} {cause}")]
    BadSample { offset: u64, cause: String },
    /// The system refuses the working memory that a block needs.
    #[error("not enough memory: a block needs {} MiB", bytes >> 20)]
    OutOfMemory { bytes: usize },
    /// The input asks for more `"output"` or `"memory"` than the [`Limits`](crate::Limits) allow.
    #[error("the data needs at least {needed} bytes of {what}, and the limit is {limit}")]
    LimitExceeded { what: &'static str, needed: u64, limit: u64 },
    /// The input finds repeats further back than the [`Limits`](crate::Limits) allow.
    #[error("its window of {size} MiB is above the limit of {} MiB; --long={size}M allows it", limit >> 20, size = bytes.div_ceil(1 << 20))]
    WindowTooLarge { bytes: u64, limit: u64 },
    /// What did not fit in memory could not be kept in a temporary file either.
    #[error("cannot use a temporary file for what does not fit in memory (TMPDIR chooses its place): {0}")]
    TemporaryFile(io::Error),
    /// The part asked for reaches past the end of the data.
    #[error("the range reaches past the end: the original is {length} bytes long")]
    RangePastEnd { length: u64 },
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn invalid_options(reason: impl Into<String>) -> Self {
        Self::InvalidOptions { reason: reason.into() }
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Read(cause) | Error::Write(cause) => cause,
            Error::Truncated { .. } => Self::new(io::ErrorKind::UnexpectedEof, error),
            Error::InvalidOptions { .. } => Self::new(io::ErrorKind::InvalidInput, error),
            Error::OutOfMemory { .. } => Self::new(io::ErrorKind::OutOfMemory, error),
            Error::TemporaryFile(_) => Self::other(error),
            _ => Self::new(io::ErrorKind::InvalidData, error),
        }
    }
}

/// The rule that a coded stream broke. The layer that knows where the stream lies adds the place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Corrupt(pub &'static str);

impl Corrupt {
    pub const ENDS_EARLY: Self = Self("the coded data ends too early");

    pub fn at(self, offset: u64) -> Error {
        Error::Damaged { offset, cause: self.0 }
    }
}

/// The result of reading untrusted bytes.
pub type Decoded<T = ()> = Result<T, Corrupt>;

#[inline(always)]
pub fn require(holds: bool, otherwise: &'static str) -> Decoded {
    if holds { Ok(()) } else { Err(Corrupt(otherwise)) }
}
