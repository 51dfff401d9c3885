//! The threads and memory that the user, the machine and its container allow.

use std::fs;
use std::num::NonZero;
use std::path::Path;
use std::sync::LazyLock;

use bitwring::internal::Resources;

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
        let allowed = LIMIT.map(|limit| limit / 4 * 3);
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
