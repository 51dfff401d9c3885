//! Extended attributes, through Linux's calls. On other systems no file seems to have any.

use std::ffi::{CStr, CString};
use std::fs::File;

use platform::list;
pub use platform::{remove, set, value};

/// What has the attributes. A directory that may not be read cannot be opened, so it goes by name.
#[derive(Clone, Copy)]
#[cfg_attr(not(target_os = "linux"), allow(dead_code))]
pub enum Holder<'a> {
    Open(&'a File),
    Named(&'a CStr),
}

/// The names of those that this user may see.
pub fn names(holder: Holder) -> Vec<CString> {
    let list = list(holder).unwrap_or_default();
    list.split_inclusive(|&byte| byte == 0)
        .filter_map(|name| CString::from_vec_with_nul(name.into()).ok())
        .collect()
}

#[cfg(target_os = "linux")]
mod platform {
    use std::ffi::{CStr, c_void};
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;

    use super::Holder;
    use crate::system::calls::checked;

    /// The kernel allows no longer value or list.
    const MAX_LENGTH: usize = 64 << 10;

    /// Most files have nothing to give, and asking for the length costs them no room.
    fn fetch(call: impl Fn(*mut c_void, usize) -> isize) -> io::Result<Vec<u8>> {
        if checked(call(std::ptr::null_mut(), 0))? == 0 {
            return Ok(Vec::new());
        }
        let mut room = vec![0u8; MAX_LENGTH];
        let length = checked(call(room.as_mut_ptr().cast(), room.len()))?;
        Ok(room[..length as usize].into())
    }

    pub fn list(holder: Holder) -> io::Result<Vec<u8>> {
        // SAFETY: the descriptor is open or the path a C string, and `room` holds `length` bytes.
        fetch(|room, length| unsafe {
            match holder {
                Holder::Open(file) => libc::flistxattr(file.as_raw_fd(), room.cast(), length),
                Holder::Named(path) => libc::listxattr(path.as_ptr(), room.cast(), length),
            }
        })
    }

    pub fn value(holder: Holder, name: &CStr) -> io::Result<Vec<u8>> {
        // SAFETY: as in `list`, and the name is a C string.
        fetch(|room, length| unsafe {
            match holder {
                Holder::Open(file) => libc::fgetxattr(file.as_raw_fd(), name.as_ptr(), room, length),
                Holder::Named(path) => libc::getxattr(path.as_ptr(), name.as_ptr(), room, length),
            }
        })
    }

    pub fn set(file: &File, name: &CStr, value: &[u8]) -> io::Result<()> {
        // SAFETY: the descriptor is open, the name is a C string, and the bytes are those of the slice.
        checked(unsafe {
            libc::fsetxattr(file.as_raw_fd(), name.as_ptr(), value.as_ptr().cast(), value.len(), 0)
        })
        .map(drop)
    }

    /// Succeeds too if there is no such attribute.
    pub fn remove(file: &File, name: &CStr) -> io::Result<()> {
        // SAFETY: the descriptor is open, and the name is a C string.
        match checked(unsafe { libc::fremovexattr(file.as_raw_fd(), name.as_ptr()) }) {
            Err(error)
                if matches!(error.raw_os_error(), Some(libc::ENODATA | libc::EOPNOTSUPP | libc::ENOSYS)) =>
            {
                Ok(())
            }
            outcome => outcome.map(drop),
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod platform {
    use std::ffi::CStr;
    use std::fs::File;
    use std::io::{self, ErrorKind::Unsupported};

    pub fn list(_: super::Holder) -> io::Result<Vec<u8>> {
        Ok(Vec::new())
    }

    pub fn value(_: super::Holder, _: &CStr) -> io::Result<Vec<u8>> {
        Err(Unsupported.into())
    }

    pub fn set(_: &File, _: &CStr, _: &[u8]) -> io::Result<()> {
        Err(Unsupported.into())
    }

    pub fn remove(_: &File, _: &CStr) -> io::Result<()> {
        Ok(())
    }
}
