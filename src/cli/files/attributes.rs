//! Owner, access rights, times and extended attributes, carried over so that nobody gains access.

use std::ffi::{CStr, CString};
use std::fs::{File, FileTimes, Metadata, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::time::SystemTime;

use crate::system::xattr::{self, Holder};

const ACL: &CStr = c"system.posix_acl_access";
const DEFAULT_ACL: &CStr = c"system.posix_acl_default";
const CAPABILITIES: &CStr = c"security.capability";
/// These vouch for the contents, which are others now.
const SIGNATURES: [&CStr; 2] = [c"security.ima", c"security.evm"];

/// Linux stores an ACL as a version, then for each entry a tag, the rights and a number, all little-endian.
const ACL_HEADER_BYTES: usize = 4;
const ACL_ENTRY_BYTES: usize = 8;
const NAMED_USER: u8 = 0x02;
const OWNING_GROUP: u8 = 0x04;
const NAMED_GROUP: u8 = 0x08;

pub struct Attributes {
    metadata: Metadata,
    /// A value that could not be read is none.
    extended: Vec<(CString, Option<Vec<u8>>)>,
    pub modified: Option<SystemTime>,
}

/// How much of the source's ownership the copy could be given.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Ownership {
    Neither,
    Group,
    Both,
}

impl Attributes {
    pub fn of(holder: Holder, metadata: &Metadata) -> Self {
        let with_value = |name: CString| {
            let value = xattr::value(holder, &name).ok();
            (name, value)
        };
        let extended = xattr::names(holder).into_iter().map(with_value).collect();
        Self { metadata: metadata.clone(), extended, modified: metadata.modified().ok() }
    }

    /// Does what the file system and the user's rights allow. A copy that stays private is no danger.
    pub fn give_to(&self, file: &File) {
        let ownership = self.give_owner(file);
        if self.metadata.is_dir() {
            drop(xattr::remove(file, DEFAULT_ACL));
        }
        for (name, value) in self.extended.iter().filter(|(name, _)| is_carried_over(name, ownership)) {
            drop(value.as_ref().map(|value| xattr::set(file, name, value)));
        }
        drop(file.set_permissions(Permissions::from_mode(self.give_acl(file, ownership))));
        if let (Ok(accessed), Some(modified)) = (self.metadata.accessed(), self.modified) {
            drop(file.set_times(FileTimes::new().set_accessed(accessed).set_modified(modified)));
        }
    }

    fn give_owner(&self, file: &File) -> Ownership {
        let group = Some(self.metadata.gid());
        if fchown(file, Some(self.metadata.uid()), group).is_ok() {
            Ownership::Both
        } else if fchown(file, None, group).is_ok() {
            Ownership::Group
        } else {
            Ownership::Neither
        }
    }

    /// Returns the mode that is safe beside the ACL that the file then has.
    fn give_acl(&self, file: &File, ownership: Ownership) -> u32 {
        // With another owner the special bits would grant what they did not. The sticky bit only forbids.
        let mode = self.metadata.mode() & if ownership == Ownership::Both { 0o7777 } else { 0o1777 };
        let private = mode & !0o077;
        let (mut group, mut others) = (mode >> 3 & 7, mode & 7);
        match self.extended.iter().find(|(name, _)| **name == *ACL) {
            Some((_, Some(acl))) if ownership >= Ownership::Group && xattr::set(file, ACL, acl).is_ok() => {
                return mode;
            }
            Some((_, Some(acl))) => (group, others) = rights_without(acl, group, others),
            Some((_, None)) => (group, others) = (0, 0),
            None => {}
        }
        if ownership == Ownership::Neither {
            // Anyone may now be in the group who was not, and the reverse.
            group &= others;
            others = group;
        }
        // An ACL inherited from the directory would let in all whom it names, as far as the group's bits go.
        let is_bare = xattr::remove(file, ACL).is_ok();
        if is_bare { private | group << 3 | others } else { private }
    }
}

fn is_carried_over(name: &CStr, ownership: Ownership) -> bool {
    if name == CAPABILITIES {
        ownership == Ownership::Both
    } else if name.to_bytes().starts_with(b"system.") {
        // These are kinds of ACL, and speak of the owning group.
        name != ACL && ownership >= Ownership::Group
    } else {
        !SIGNATURES.contains(&name)
    }
}

/// The rights of the group and of others that give nobody more than `acl` did. Those whom it names fall
/// into these two classes once it is gone.
fn rights_without(acl: &[u8], mask: u32, mut others: u32) -> (u32, u32) {
    let mut group = mask;
    for entry in acl.get(ACL_HEADER_BYTES..).unwrap_or_default().chunks_exact(ACL_ENTRY_BYTES) {
        let rights = u32::from(entry[2]) & mask;
        match entry[0] {
            OWNING_GROUP => group &= rights,
            NAMED_GROUP => others &= rights,
            NAMED_USER => (group, others) = (group & rights, others & rights),
            _ => {}
        }
    }
    (group, others)
}
