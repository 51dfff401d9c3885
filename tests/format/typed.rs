//! The check of `wring explain` on text that looks like an exercise, which random bytes seldom do.

use crate::checks;
use crate::testing::Noise;

const PIECES: [&str; 48] = [
    "0", "1", "0", "1", "2", "5", "25", "000", "500", ".5", "0,5", "1/4", "½", "50%", "2^-1", "-", "e", "a",
    "b", "é", "x", "p", "count", "total", " ", " ", ",", ",", ";", "\t", "\n", "\n", "\r\n", "=", ":", "\"",
    "'", "|", "(", ")", "[", "]", "$", "×", "\\", "\u{A0}", "\u{1B}", "..",
];

#[test]
fn no_exercise_makes_explain_panic() {
    let mut noise = Noise::new(1);
    for _ in 0..20_000 {
        let mut input = noise.bytes(2);
        for _field in 0..5 {
            // A field draws on a few pieces only, and half are left out.
            let [length, few @ ..]: [u8; 6] = noise.bytes(6).try_into().unwrap();
            for choice in noise.bytes(usize::from(length % 32).saturating_sub(16)) {
                input
                    .extend(PIECES[usize::from(few[usize::from(choice) % few.len()]) % PIECES.len()].bytes());
            }
            input.push(0);
        }
        checks::explain(&input);
    }
}
