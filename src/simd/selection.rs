//! Moves selected bits together and apart, in one instruction where the CPU has it.

use super::cpu::InstructionSet;

#[derive(Clone, Copy)]
pub struct BitMover(#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))] InstructionSet);

impl BitMover {
    pub fn new() -> Self {
        Self(InstructionSet::active())
    }

    /// The bits of `bits` that `places` selects, moved together at the low end.
    #[inline(always)]
    pub fn gather(self, bits: u32, mut places: u32) -> u32 {
        #[cfg(target_arch = "x86_64")]
        if self.0 >= InstructionSet::Avx2 {
            // SAFETY: this holds the active set, which the CPU supports.
            return unsafe { std::arch::x86_64::_pext_u32(bits, places) };
        }
        let (mut gathered, mut count) = (0, 0);
        while places != 0 {
            gathered |= (bits >> places.trailing_zeros() & 1) << count;
            (places, count) = (places & (places - 1), count + 1);
        }
        gathered
    }

    /// The reverse of [`gather`](Self::gather).
    #[inline(always)]
    pub fn scatter(self, mut gathered: u32, mut places: u32) -> u32 {
        #[cfg(target_arch = "x86_64")]
        if self.0 >= InstructionSet::Avx2 {
            // SAFETY: this holds the active set, which the CPU supports.
            return unsafe { std::arch::x86_64::_pdep_u32(gathered, places) };
        }
        let mut bits = 0;
        while places != 0 {
            bits |= (gathered & 1) << places.trailing_zeros();
            (places, gathered) = (places & (places - 1), gathered >> 1);
        }
        bits
    }
}
