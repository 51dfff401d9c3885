//! What the command needs from the operating system beyond the standard library.

use std::fs::{self, File, OpenOptions};
use std::io;
use std::num::NonZero;
use std::os::fd::{AsFd, IntoRawFd};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::sync::{LazyLock, OnceLock};

use bitwring::internal::Resources;

static UMASK: OnceLock<libc::mode_t> = OnceLock::new();

/// The runtime would put a working `/dev/null` in the place of a closed standard stream, and data sent
/// there would be lost unseen. This runs first, and puts one there on which every use fails.
#[cfg(target_os = "linux")]
#[used]
#[unsafe(link_section = ".init_array")]
static KEEP_CLOSED_STREAMS_USELESS: extern "C" fn() = {
    extern "C" fn fill() {
        for (stream, wrong_way) in
            [(libc::STDIN_FILENO, libc::O_WRONLY), (libc::STDOUT_FILENO, libc::O_RDONLY)]
        {
            // SAFETY: the calls take numbers and a C string. `open` gives the lowest free descriptor.
            unsafe {
                if libc::fcntl(stream, libc::F_GETFD) < 0 {
                    libc::open(c"/dev/null".as_ptr(), wrong_way);
                }
            }
        }
    }
    fill
};

/// Unlike the standard library's, it has no buffer and reports every failure.
pub fn standard_output() -> io::Result<File> {
    Ok(io::stdout().as_fd().try_clone_to_owned()?.into())
}

/// Must run before any thread starts.
pub fn prepare_process() {
    // SAFETY: these calls take plain numbers, and no other thread can see the mask while it is changed.
    unsafe {
        // Passing a size limit is then a failed write, which is reported and cleaned up.
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
        libc::umask(*UMASK.get_or_init(|| libc::umask(0o077)));
        // Freed working memory serves the next block, instead of going back and being faulted in again.
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        for setting in [libc::M_MMAP_THRESHOLD, libc::M_TRIM_THRESHOLD] {
            libc::mallopt(setting, if setting == libc::M_MMAP_THRESHOLD { 16 << 20 } else { 64 << 20 });
        }
    }
}

/// The mode of a new file.
#[allow(clippy::useless_conversion, reason = "a mode has 16 bits on some systems")]
pub fn default_mode() -> u32 {
    0o666 & !u32::from(UMASK.get().copied().unwrap_or(0o077))
}

pub fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

pub fn create_private(path: &Path) -> io::Result<File> {
    OpenOptions::new().read(true).write(true).create_new(true).mode(0o600).open(path)
}

/// Some file systems report a failed write only here, and dropping a file would hide it.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is open, and nothing else owns it now.
    if unsafe { libc::close(file.into_raw_fd()) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// A larger pipe means fewer switches between the processes at its ends. Any other file is left alone.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn widen_pipe(file: &File) {
    #[cfg(target_os = "linux")]
    // SAFETY: the descriptor is open, and the command takes a number.
    unsafe {
        libc::fcntl(std::os::fd::AsRawFd::as_raw_fd(file), libc::F_SETPIPE_SZ, 1 << 20);
    }
}

/// The threads and memory that the user allows. None means all there is.
#[derive(Debug, Clone, Copy, Default)]
pub struct Allowance {
    pub threads: Option<NonZero<usize>>,
    pub memory: Option<usize>,
}

impl Allowance {
    /// Within what the machine, the container and `ulimit` allow. Looking that up takes longer than a small file.
    pub fn resources(self) -> Resources {
        static CORES: LazyLock<NonZero<usize>> = LazyLock::new(Resources::all_cores);
        static LIMIT: LazyLock<Option<usize>> = LazyLock::new(|| {
            [physical_memory(), address_space_limit(), container_limit()].into_iter().flatten().min()
        });
        let threads = self.threads.unwrap_or_else(|| *CORES);
        // A quarter is left for what the estimates do not count, and for others.
        let allowed = (threads.get() > 1).then(|| *LIMIT).flatten().map(|limit| limit / 4 * 3);
        Resources { threads, memory: allowed.into_iter().chain(self.memory).min().unwrap_or(usize::MAX) }
    }
}

fn physical_memory() -> Option<usize> {
    // SAFETY: the call takes a plain number.
    let [pages, size] = [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| unsafe { libc::sysconf(name) });
    usize::try_from(pages).ok()?.checked_mul(usize::try_from(size).ok()?)
}

/// Halved, because each thread also reserves addresses for its stack.
fn address_space_limit() -> Option<usize> {
    let limit_of = |resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: the call fills in the structure that it is given.
        (unsafe { libc::getrlimit(resource, &raw mut limit) } == 0).then_some(limit.rlim_cur)
    };
    let limit = limit_of(libc::RLIMIT_AS)?.min(limit_of(libc::RLIMIT_DATA)?);
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if limit != libc::RLIM_INFINITY {
        // SAFETY: the call takes plain numbers. Without it each thread would reserve 64 MiB for a heap.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
    usize::try_from(limit / 2).ok()
}

fn container_limit() -> Option<usize> {
    cgroup_limit(&fs::read_to_string("/proc/self/cgroup").ok()?, Path::new("/sys/fs/cgroup"))
}

/// The tightest memory limit on the groups in `membership` and their parents, in either cgroup version.
fn cgroup_limit(membership: &str, mount: &Path) -> Option<usize> {
    let groups = membership.lines().filter_map(|line| match line.splitn(3, ':').collect::<Vec<_>>()[..] {
        [_, "", group] => Some((mount.to_path_buf(), group, "memory.max")),
        [_, "memory", group] => Some((mount.join("memory"), group, "memory.limit_in_bytes")),
        _ => None,
    });
    let files = groups.flat_map(|(root, group, file)| {
        Path::new(group.trim_start_matches('/')).ancestors().map(move |group| root.join(group).join(file))
    });
    files.filter_map(|file| fs::read_to_string(file).ok()?.trim().parse().ok()).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_limit_of_a_group_and_its_parents_counts() {
        let mount = tempfile::tempdir().unwrap();
        fs::create_dir_all(mount.path().join("pod/task")).unwrap();
        fs::create_dir_all(mount.path().join("memory")).unwrap();
        fs::write(mount.path().join("pod/task/memory.max"), "max\n").unwrap();
        fs::write(mount.path().join("pod/memory.max"), "5000\n").unwrap();
        fs::write(mount.path().join("memory/memory.limit_in_bytes"), "700\n").unwrap();
        assert_eq!(cgroup_limit("0::/pod/task\n", mount.path()), Some(5000));
        assert_eq!(cgroup_limit("3:cpu:/x\n2:memory:/x\n", mount.path()), Some(700));
        assert_eq!(cgroup_limit("0::/\n", mount.path()), None);
    }
}
