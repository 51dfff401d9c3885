//! Between chances and logits, by tables that are made from integers alone.

const MAX_LOGIT: i32 = 2815;
const ENTRIES: usize = 2 * MAX_LOGIT as usize + 1;

/// 65536 / (1 + e^(-x / 256)), for x from `-MAX_LOGIT` up; from 1 to 65535.
const CHANCES: [u16; ENTRIES] = {
    /// e^(-1/256) in 32 fractional bits.
    const DECAY: u64 = 4_278_222_805;
    let (mut table, mut power, mut logit) = ([0; ENTRIES], 1 << 32, 0);
    while logit <= MAX_LOGIT as usize {
        let chance = ((1 << 49) / ((1u64 << 32) + power)).div_ceil(2);
        table[MAX_LOGIT as usize + logit] = chance as u16;
        table[MAX_LOGIT as usize - logit] = (65536 - chance) as u16;
        power = (power * DECAY) >> 32;
        logit += 1;
    }
    table
};
static SQUASHED: [u16; ENTRIES] = CHANCES;

/// For the top twelve bits of a chance, the least logit that reaches the middle of their span.
static LOGITS: [i16; 4096] = {
    let (mut table, mut index, mut entry) = ([0; 4096], 0, 0);
    while index < 4096 {
        while (CHANCES[entry] as usize) < 16 * index + 8 {
            entry += 1;
        }
        table[index] = (entry as i32 - MAX_LOGIT) as i16;
        index += 1;
    }
    table
};

#[inline(always)]
pub fn squash(logit: i32) -> u16 {
    SQUASHED[(logit.clamp(-MAX_LOGIT, MAX_LOGIT) + MAX_LOGIT) as usize]
}

/// The same, with a branch in place of the clamp, which shortens the wait for the result.
#[inline(always)]
pub fn squash_usually_moderate(logit: i32) -> u16 {
    SQUASHED.get((logit + MAX_LOGIT) as usize).map_or(if logit < 0 { 1 } else { u16::MAX }, |&chance| chance)
}

#[inline(always)]
pub fn stretch(chance: u16) -> i32 {
    LOGITS[usize::from(chance >> 4)].into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_follow_the_logistic_curve() {
        for logit in -MAX_LOGIT..=MAX_LOGIT {
            let exact = 65536.0 / (1.0 + (-f64::from(logit) / 256.0).exp());
            assert!((f64::from(squash(logit)) - exact).abs() < 0.51, "{logit}");
            assert!(logit.abs() > 1000 || (stretch(squash(logit)) - logit).abs() <= 3, "{logit}");
        }
        assert_eq!([squash(i32::MIN), squash(i32::MAX)], [1, 65535]);
    }
}
