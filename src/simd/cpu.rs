//! Which instruction set to use, decided at run time.

use std::cell::Cell;
use std::sync::OnceLock;

/// A level of CPU support. Each includes those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum InstructionSet {
    Portable,
    /// With BMI1, BMI2, LZCNT and POPCNT.
    Avx2,
    /// With BW, CD, DQ, VL, VBMI and VBMI2: Ice Lake, Zen 4 and later.
    Avx512,
}

/// The environment variable that caps the instruction set.
pub const CAP_VARIABLE: &str = "WRING_CPU";

thread_local! {
    static THREAD_CAP: Cell<InstructionSet> = const { Cell::new(InstructionSet::Avx512) };
}

impl InstructionSet {
    pub const ALL: [Self; 3] = [Self::Portable, Self::Avx2, Self::Avx512];

    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|set| set.name().eq_ignore_ascii_case(name))
    }

    /// The set in use. The CPU is certain to support it, which is what kernels rely on.
    pub fn active() -> Self {
        static PROCESS_WIDE: OnceLock<InstructionSet> = OnceLock::new();
        let allowed = PROCESS_WIDE.get_or_init(|| {
            let cap = std::env::var(CAP_VARIABLE).ok().and_then(|name| Self::from_name(&name));
            Self::detect().min(cap.unwrap_or(Self::Avx512))
        });
        THREAD_CAP.get().min(*allowed)
    }

    /// The active set and those below it: the paths that can be compared on this machine.
    pub fn available() -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(|&set| set <= Self::active())
    }

    /// Runs `work` on this thread with no more than this set, to compare the paths with each other.
    pub fn as_cap<R>(self, work: impl FnOnce() -> R) -> R {
        let before = THREAD_CAP.replace(self);
        let result = work();
        THREAD_CAP.set(before);
        result
    }

    fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        {
            macro_rules! has {
                ($($feature:tt),+) => { $(std::arch::is_x86_feature_detected!($feature))&&+ };
            }
            if has!("avx2", "bmi1", "bmi2", "lzcnt", "popcnt") {
                let wide = has!(
                    "avx512f",
                    "avx512bw",
                    "avx512cd",
                    "avx512dq",
                    "avx512vl",
                    "avx512vbmi",
                    "avx512vbmi2"
                );
                return if wide { Self::Avx512 } else { Self::Avx2 };
            }
        }
        Self::Portable
    }
}

/// Runs portable code, compiled for AVX2 where the active set has that.
///
/// Only what is inlined gains, so mark the closure and its hot callees `#[inline(always)]`.
#[inline(always)]
pub fn accelerated<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if InstructionSet::active() >= InstructionSet::Avx2 {
        // SAFETY: the active set is one that the CPU supports.
        return unsafe { work.with_avx2() };
    }
    work.with_baseline()
}

/// As methods of the closure these are compiled with its module, not all in one unit, which builds faster.
trait Work<R>: FnOnce() -> R + Sized {
    #[inline(never)]
    fn with_baseline(self) -> R {
        self()
    }

    /// # Safety
    /// The CPU must support [`InstructionSet::Avx2`].
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
    unsafe fn with_avx2(self) -> R {
        self()
    }
}

impl<R, F: FnOnce() -> R> Work<R> for F {}

/// Returns `value`, and keeps the compiler from moving the work on it into vectors, where table
/// lookups and serial chains are slower.
#[inline(always)]
#[allow(unused_mut, reason = "only some targets have the barrier")]
pub fn scalar(mut value: u64) -> u64 {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: there is no instruction, so the register keeps its value.
    unsafe {
        std::arch::asm!("/* {0} */", inout(reg) value, options(pure, nomem, nostack, preserves_flags));
    }
    value
}
