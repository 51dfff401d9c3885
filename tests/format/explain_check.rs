//! Whatever is typed, `wring explain` gives an error or a document that is safe to print.

use bitwring::internal::explain::{self as explaining, *};
use bitwring::internal::{Algorithm, Bounded};

const EXPLAINED_CODES: u8 = 22;

/// The first byte picks the code, and the second its options. The rest is the probabilities, the message, the
/// coded form, the actual probabilities and the alphabet, between NULs.
pub fn explain(bytes: &[u8]) {
    let &[code, choice, ref rest @ ..] = bytes else { return };
    let typed = String::from_utf8_lossy(&rest[..rest.len().min(300)]);
    let mut fields = typed.split('\0').map(|field| Some(field.to_string()).filter(|field| !field.is_empty()));
    let [probs, text, coded, actual, alphabet] = [(); 5].map(|()| fields.next().flatten());
    let is_set = |bit: u8| choice >> bit & 1 == 1;
    let unit = if is_set(0) { Unit::Words } else { Unit::Characters };
    let unary = if is_set(1) { Unary::Zeros } else { Unary::Ones };
    let (first, example) =
        (probs.clone().unwrap_or_default(), Example { text, probs, actual, coded, alphabet, unit });
    let (coded, radix) = (example.coded.as_deref(), Radix::new(choice / 16).unwrap_or(Radix::MIN));
    let (length, small) = (Some(usize::from(choice / 16)).filter(|&length| length > 0), choice >> 2 & 3);
    let symbol_code =
        |code| explaining::symbol_code(code, GroupSize::new(1 + choice / 240).unwrap(), &example);
    let explained = match code % EXPLAINED_CODES {
        0 => explaining::entropy(&example),
        1 => explaining::markov(&first),
        2 => symbol_code(SymbolCode::Huffman(radix)),
        3 => symbol_code(SymbolCode::Shannon),
        4 => symbol_code(SymbolCode::ShannonFano),
        5 => symbol_code(SymbolCode::ShannonFanoElias),
        6 => explaining::adaptive_huffman(Algorithm::ALL[usize::from(choice / 128)], &example),
        7 => explaining::arithmetic(length, &example),
        8 => {
            let [first_code, reserved] =
                [small, choice >> 4 & 3].map(|count| Bounded::new(i32::from(count) - 1).ok());
            explaining::lzw(
                Numbering { first_code, reserved, fixed_width: Bounded::new(choice >> 6).ok() },
                &example,
            )
        }
        9 => explaining::lz77(Reach::MAX, Reach::MAX, &example),
        10 => explaining::lz78(&example),
        11 => explaining::integers(
            [IntegerCode::Unary, IntegerCode::Gamma, IntegerCode::Delta][usize::from(choice % 3)],
            unary,
            &first,
            coded,
        ),
        12 => explaining::golomb_for(&first, None, unary, example.text.as_deref().unwrap_or_default(), coded),
        13 => explaining::tunstall(WordBits::new(1 + choice / 48).unwrap(), &example),
        14 => {
            explaining::codewords(&first, None, &Example { probs: example.actual.clone(), ..example.clone() })
        }
        15 => explaining::from_lengths(
            &first,
            radix,
            &Example { probs: example.actual.clone(), ..example.clone() },
        ),
        16 => explaining::bwt(length.map(|length| length - 1), &example),
        17 => explaining::mtf(Bounded::new(small).unwrap(), &example),
        18 => {
            let (counted, divisor) = (Bounded::new(choice % 3).ok(), Bounded::new(small).ok());
            explaining::runs(Gaps { counted, divisor, unary, length }, &example)
        }
        19 => {
            let (order, escape) = (Bounded::new(small).unwrap(), Escape::ALL[usize::from(choice % 3)]);
            let exclusion = if is_set(1) { Exclusion::Off } else { Exclusion::On };
            explaining::ppm(Ppm { order, escape, exclusion }, length, &example)
        }
        20 => {
            let [by_edge, by_others] = [small, choice & 3].map(|count| Bounded::new(count + 1).unwrap());
            explaining::dmc(Cloning { by_edge, by_others }, length, &example)
        }
        _ => explaining::predict(Predictor::ALL.get(usize::from(choice % 6)).copied(), &first, coded),
    };
    if let Ok(document) = explained {
        for rendering in [document.to_text(), document.trees_to_dot(), document.trees_to_svg()] {
            assert!(!rendering.contains(|symbol: char| symbol.is_control() && symbol != '\n'));
        }
        assert!(document.to_json().is_object());
    }
}
