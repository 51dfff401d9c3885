//! What the CPU can do, found out at run time. A kernel asks for the one [`Feature`] that it needs.

use std::cell::Cell;
use std::sync::OnceLock;

/// Instructions that kernels use together. A CPU may have any of them without the others, but for `Avx2`,
/// which all those of x86 include.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Feature {
    /// With BMI1, BMI2, LZCNT and POPCNT.
    Avx2,
    /// `pext` and `pdep` in a few cycles. AMD's cores before Zen 3 have them, but take hundreds.
    QuickBitMoves,
    /// F, BW, CD, DQ and VL: Skylake servers, Zen 4 and later.
    Avx512,
    /// Those, and the byte permutes and funnel shifts of VBMI and VBMI2: Ice Lake, Zen 4 and later.
    Avx512Bytes,
    /// Every 64-bit ARM CPU has it.
    Neon,
}

impl Feature {
    const ALL: [Self; 5] = [Self::Avx2, Self::QuickBitMoves, Self::Avx512, Self::Avx512Bytes, Self::Neon];

    /// Whether kernels may use it. The CPU is then certain to have it, which is what they rely on.
    #[inline]
    pub fn is_active(self) -> bool {
        static PROCESS_WIDE: OnceLock<[bool; Feature::ALL.len()]> = OnceLock::new();
        let allowed = PROCESS_WIDE.get_or_init(|| {
            let cap = std::env::var(CAP_VARIABLE).ok().and_then(|name| InstructionSet::from_name(&name));
            Self::ALL.map(|feature| cap.is_none_or(|cap| feature.set() <= cap) && feature.is_present())
        });
        allowed[self as usize] && self.set() <= THREAD_CAP.get()
    }

    /// The lowest cap that allows it.
    fn set(self) -> InstructionSet {
        match self {
            Self::Avx2 | Self::QuickBitMoves | Self::Neon => InstructionSet::Vectors,
            Self::Avx512 | Self::Avx512Bytes => InstructionSet::Avx512,
        }
    }

    #[cfg(target_arch = "x86_64")]
    fn is_present(self) -> bool {
        macro_rules! has {
            ($($feature:tt),+) => { $(std::arch::is_x86_feature_detected!($feature))&&+ };
        }
        match self {
            Self::Avx2 => has!("avx2", "bmi1", "bmi2", "lzcnt", "popcnt"),
            Self::QuickBitMoves => {
                #[allow(unused_unsafe, reason = "only older compilers ask for it")]
                // SAFETY: every x86-64 CPU has the instruction, and these two leaves.
                let [vendor, version] = [0, 1].map(|leaf| unsafe { std::arch::x86_64::__cpuid(leaf) });
                Self::Avx2.is_present() && moves_bits_quickly(vendor.ebx.to_le_bytes(), version.eax)
            }
            Self::Avx512 => {
                Self::Avx2.is_present() && has!("avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl")
            }
            Self::Avx512Bytes => Self::Avx512.is_present() && has!("avx512vbmi", "avx512vbmi2"),
            Self::Neon => false,
        }
    }

    #[cfg(not(target_arch = "x86_64"))]
    fn is_present(self) -> bool {
        self == Self::Neon && cfg!(all(target_arch = "aarch64", target_feature = "neon"))
    }
}

/// By the start of the vendor's name and the version word of CPUID. Hygon's cores are the first Zen.
#[cfg(any(test, target_arch = "x86_64"))]
fn moves_bits_quickly(vendor: [u8; 4], version: u32) -> bool {
    const ZEN_3_FAMILY: u32 = 0x19;
    let family = (version >> 8 & 0xF) + (version >> 20 & 0xFF);
    !matches!(&vendor, b"Auth" | b"Hygo") || family >= ZEN_3_FAMILY
}

/// A cap on the features in use. Each allows those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum InstructionSet {
    Portable,
    /// AVX2, or NEON.
    Vectors,
    Avx512,
}

/// The environment variable that caps the instruction set.
pub const CAP_VARIABLE: &str = "WRING_CPU";

thread_local! {
    static THREAD_CAP: Cell<InstructionSet> = const { Cell::new(InstructionSet::Avx512) };
}

impl InstructionSet {
    pub const ALL: [Self; 3] = [Self::Portable, Self::Vectors, Self::Avx512];

    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Vectors if cfg!(target_arch = "aarch64") => "neon",
            Self::Vectors => "avx2",
            Self::Avx512 => "avx512",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        match name.to_ascii_lowercase().as_str() {
            "portable" => Some(Self::Portable),
            "avx2" | "neon" => Some(Self::Vectors),
            "avx512" => Some(Self::Avx512),
            _ => None,
        }
    }

    /// The highest set of which any feature is active.
    pub fn active() -> Self {
        let active = Feature::ALL.into_iter().filter(|feature| feature.is_active());
        active.map(Feature::set).max().unwrap_or(Self::Portable)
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
}

/// Runs portable code, compiled for AVX2 where that is active.
///
/// Only what is inlined gains, so mark the closure and its hot callees `#[inline(always)]`.
#[inline(always)]
pub fn accelerated<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if Feature::Avx2.is_active() {
        // SAFETY: the CPU has every active feature.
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
    /// The CPU must support [`Feature::Avx2`].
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

/// Runs a block for each of `count` numbers, as a constant, so that arrays indexed by it stay in registers.
macro_rules! unrolled {
    ($count:expr, [$($number:literal),+], |$name:ident| $step:block) => {
        const { assert!([$($number),+].len() == $count) };
        $({
            let $name: usize = $number;
            $step
        })+
    };
}
pub(crate) use unrolled;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bit_moves_are_slow_only_before_zen_3() {
        let (zen_2, zen_3, zen_5, dhyana, skylake) =
            (0x0083_0F10, 0x00A0_0F11, 0x00B4_0F40, 0x0090_0F01, 0x0005_06E3);
        assert!(!moves_bits_quickly(*b"Auth", zen_2) && !moves_bits_quickly(*b"Hygo", dhyana));
        assert!(moves_bits_quickly(*b"Auth", zen_3) && moves_bits_quickly(*b"Auth", zen_5));
        assert!(moves_bits_quickly(*b"Genu", skylake));
    }

    #[test]
    fn a_cap_turns_off_what_lies_above_it() {
        let active = |cap: InstructionSet| cap.as_cap(|| Feature::ALL.map(Feature::is_active));
        let [avx2, bit_moves, .., neon] = active(InstructionSet::Avx512);
        assert_eq!(active(InstructionSet::Vectors), [avx2, bit_moves, false, false, neon]);
        assert_eq!(active(InstructionSet::Portable), [false; 5]);
    }
}
