//! Runs a command on a poorer system: with some calls refused, or as an ordinary user.

use std::fs::{self, Permissions};
use std::io;
use std::mem::offset_of;
use std::os::unix::fs::{PermissionsExt, lchown};
use std::os::unix::process::CommandExt;
use std::process::Command;

use libc::{
    BPF_ABS, BPF_JEQ, BPF_JMP, BPF_JSET, BPF_LD, BPF_RET, BPF_W, c_int, c_long, seccomp_data, sock_filter,
};

use crate::sandbox::{Outcome, Sandbox, WRING};

const NOBODY: u32 = 65534;

/// A call that fails with `error`: always, or if its third argument has one of `flags`.
#[derive(Clone, Copy)]
pub struct Refusal {
    call: c_long,
    flags: Option<c_int>,
    error: c_int,
}

pub const fn refusal(call: c_long, error: c_int) -> Refusal {
    Refusal { call, flags: None, error }
}

pub const NO_UNNAMED_FILES: Refusal = Refusal {
    flags: Some(libc::O_TMPFILE & !libc::O_DIRECTORY),
    ..refusal(libc::SYS_openat, libc::EOPNOTSUPP)
};
pub const NO_LINKS: Refusal = refusal(libc::SYS_linkat, libc::EPERM);
pub const NO_CAREFUL_RENAME: Refusal = refusal(libc::SYS_renameat2, libc::EINVAL);

/// The refusals hold for that process and its children only.
pub fn refusing(mut command: Command, refusals: &[Refusal]) -> Command {
    let step = |code: u32, k: u32, jf: u8| sock_filter { code: code as u16, jt: 0, jf, k };
    let load = |offset: usize| step(BPF_LD | BPF_W | BPF_ABS, offset as u32, 0);
    let mut program = Vec::new();
    for Refusal { call, flags, error } in refusals {
        let test_flags = flags.map(|flags| {
            [
                load(offset_of!(seccomp_data, args) + 2 * size_of::<u64>()),
                step(BPF_JMP | BPF_JSET, flags as u32, 1),
            ]
        });
        program.push(load(offset_of!(seccomp_data, nr)));
        program.push(step(BPF_JMP | BPF_JEQ, *call as u32, if flags.is_some() { 3 } else { 1 }));
        program.extend(test_flags.into_iter().flatten());
        program.push(step(BPF_RET, libc::SECCOMP_RET_ERRNO | *error as u32, 0));
    }
    program.push(step(BPF_RET, libc::SECCOMP_RET_ALLOW, 0));
    // SAFETY: between fork and exec there are only two system calls, given numbers and the program.
    unsafe {
        command.pre_exec(move || {
            let filter = libc::sock_fprog { len: program.len() as u16, filter: program.as_mut_ptr() };
            let is_set = libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1usize, 0usize, 0usize, 0usize) == 0
                && libc::prctl(libc::PR_SET_SECCOMP, libc::SECCOMP_MODE_FILTER as usize, &raw const filter)
                    == 0;
            if is_set { Ok(()) } else { Err(io::Error::last_os_error()) }
        })
    };
    command
}

fn is_root() -> bool {
    // SAFETY: the call takes nothing.
    unsafe { libc::geteuid() == 0 }
}

impl Sandbox {
    /// Root passes every check of rights, so root hands the sandbox to nobody and runs the script as that.
    pub fn shell_as_ordinary_user(&self, script: &str) -> Outcome {
        let mut shell = self.program("sh");
        shell.args(["-ec", script]);
        let reachable = tempfile::tempdir().unwrap();
        if is_root() {
            let program = reachable.path().join("wring");
            // By another process: a descriptor open for writing here could leak into a fork, and make it busy.
            Outcome::of(self.program("cp").arg(WRING).arg(&program)).ok();
            fs::set_permissions(&reachable, Permissions::from_mode(0o755)).unwrap();
            for entry in walkdir::WalkDir::new(self.path("")) {
                lchown(entry.unwrap().path(), Some(NOBODY), None).unwrap();
            }
            shell
                .uid(NOBODY)
                .gid(NOBODY)
                .env("PATH", format!("{}:/usr/bin:/bin", reachable.path().display()));
        }
        Outcome::of(&mut shell)
    }
}
