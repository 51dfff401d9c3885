//! Moves selected bits together and apart: in one instruction where that is quick, else four bits at a time.

#[cfg(target_arch = "x86_64")]
use super::cpu::Feature;

/// For each four places and each four bits: those moved together, and those moved apart.
static MOVES: [[[u8; 16]; 16]; 2] = {
    let (mut moves, mut index) = ([[[0; 16]; 16]; 2], 0usize);
    while index < 16 * 16 * 4 {
        let (places, bits, place) = (index / 64, index / 4 % 16, index % 4);
        let (is_selected, before) = (places >> place & 1, (places % (1 << place)).count_ones());
        moves[0][places][bits] |= ((bits >> place & is_selected) << before) as u8;
        moves[1][places][bits] |= ((bits >> before & is_selected) << place) as u8;
        index += 1;
    }
    moves
};

#[derive(Clone, Copy)]
pub struct BitMover {
    #[cfg(target_arch = "x86_64")]
    has_instructions: bool,
}

impl BitMover {
    pub fn new() -> Self {
        Self {
            #[cfg(target_arch = "x86_64")]
            has_instructions: Feature::QuickBitMoves.is_active(),
        }
    }

    /// The bits of `bits` that `places` selects, moved together at the low end.
    #[inline(always)]
    pub fn gather(self, bits: u32, places: u32) -> u32 {
        #[cfg(target_arch = "x86_64")]
        if self.has_instructions {
            // SAFETY: the CPU has every active feature.
            return unsafe { std::arch::x86_64::_pext_u32(bits, places) };
        }
        (0..8).rev().fold(0, |gathered, step| {
            let [bits, places] = [bits, places].map(|word| (word >> (4 * step) & 15) as usize);
            gathered << places.count_ones() | u32::from(MOVES[0][places][bits])
        })
    }

    /// The reverse of [`gather`](Self::gather).
    #[inline(always)]
    pub fn scatter(self, mut gathered: u32, places: u32) -> u32 {
        #[cfg(target_arch = "x86_64")]
        if self.has_instructions {
            // SAFETY: the CPU has every active feature.
            return unsafe { std::arch::x86_64::_pdep_u32(gathered, places) };
        }
        (0..8).fold(0, |bits, step| {
            let places = (places >> (4 * step) & 15) as usize;
            let moved = MOVES[1][places][(gathered & 15) as usize];
            gathered >>= places.count_ones();
            bits | u32::from(moved) << (4 * step)
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::simd::cpu::InstructionSet;

    proptest! {
        #![proptest_config(crate::testing::seeded(1000))]

        #[test]
        fn every_path_moves_the_selected_bits(bits: u32, places: u32) {
            let selected = (0..32).rev().filter(|place| places >> place & 1 == 1);
            let gathered = selected.fold(0, |gathered, place| gathered << 1 | bits >> place & 1);
            for mover in InstructionSet::ALL.map(|set| set.as_cap(BitMover::new)) {
                prop_assert_eq!(mover.gather(bits, places), gathered);
                prop_assert_eq!(mover.scatter(gathered, places), bits & places);
            }
        }
    }
}
