//! The table of models, each with its options.

use bitwring::internal::Divisor;
use bitwring::internal::explain::{
    self, Bit, Cloning, CodeCount, ContextOrder, Escape, Exclusion, Gaps, Ppm, Predictor, Threshold,
};
use clap::Arg;

use super::Topic;
use super::options::*;
use crate::values::{number, one_of, own};

const OWN_ALPHABET: &str = "Such as abc, a-z0-9 or bytes (default: the message's own symbols)";
const DEFAULT_ORDER: ContextOrder = ContextOrder::of::<2>();
const DEFAULT_THRESHOLD: Threshold = Threshold::of::<2>();

pub const MODELS: &[Topic] = &[
    Topic {
        name: "bwt",
        shows: "The sorted rotations and their last column",
        example: "--text banana",
        options: || {
            let row = number::<usize>("row", "The row of the message, from 0").long("row").requires("decode");
            vec![
                text(),
                words(),
                decode().num_args(1).allow_hyphen_values(true).help("Undo this transform"),
                row,
            ]
        },
        explain: |matches, example| explain::bwt(own(matches, "row"), example),
    },
    Topic {
        name: "mtf",
        shows: "Move to front: the list after each symbol",
        example: "--alphabet abn --text banana",
        options: || {
            vec![
                text(),
                words(),
                decode(),
                alphabet(OWN_ALPHABET),
                first_code("The code of the front (default: 0)"),
            ]
        },
        explain: |matches, example| {
            explain::mtf(own(matches, "first-code").unwrap_or(CodeCount::MIN), example)
        },
    },
    Topic {
        name: "runs",
        shows: "Run lengths; for bits, their Golomb code and the best m",
        example: "--text wwwbbw",
        options: || {
            vec![
                text(),
                words(),
                decode().help("Expand runs such as 3w2b or, with -m, Golomb codewords"),
                number::<Divisor>("divisor", "Golomb's divisor (default: the best)").short('m'),
                number::<Bit>("of", "Count runs of this bit (default: the commoner; to decode, 0)")
                    .long("of")
                    .value_name("BIT"),
                zeros_first(),
                length().requires("divisor"),
            ]
        },
        explain: |matches, example| {
            let (counted, divisor, length) =
                (own(matches, "of"), own(matches, "divisor"), own(matches, "length"));
            explain::runs(Gaps { counted, divisor, unary: unary(matches), length }, example)
        },
    },
    Topic {
        name: "ppm",
        shows: "Contexts, escapes, exclusions and the cost of each symbol",
        example: "--order 2 --text abracadabra",
        options: || {
            let escape = Arg::new("escape").long("escape").value_name("METHOD").ignore_case(true);
            vec![
                text(),
                words(),
                decode(),
                length(),
                alphabet(OWN_ALPHABET),
                number::<ContextOrder>("order", "The longest context, 0 to 16 (default: 2)").long("order"),
                escape
                    .value_parser(one_of(Escape::ALL, Escape::name))
                    .help("The weight of an escape (default: c)"),
                flag("no-exclusion", "Rule nothing out after an escape"),
            ]
        },
        explain: |matches, example| {
            let rules = Ppm {
                order: own(matches, "order").unwrap_or(DEFAULT_ORDER),
                escape: own(matches, "escape").unwrap_or_default(),
                exclusion: if is_set(matches, "no-exclusion") { Exclusion::Off } else { Exclusion::On },
            };
            explain::ppm(rules, own(matches, "length"), example)
        },
    },
    Topic {
        name: "dmc",
        shows: "Dynamic Markov coding of bits: states, counts and cloning",
        example: "--text 011011011011",
        options: || {
            let threshold = |id: &'static str, help| number::<Threshold>(id, help).long(id);
            vec![
                text(),
                words().hide(true),
                decode(),
                length(),
                threshold("threshold", "Clone a state for an edge with this count (default: 2)"),
                threshold("others", "...if its own counts are this much more (default: the same)"),
            ]
        },
        explain: |matches, example| {
            let by_edge = own(matches, "threshold").unwrap_or(DEFAULT_THRESHOLD);
            let cloning = Cloning { by_edge, by_others: own(matches, "others").unwrap_or(by_edge) };
            explain::dmc(cloning, own(matches, "length"), example)
        },
    },
    Topic {
        name: "predict",
        shows: "Residuals under each simple predictor, and their entropy",
        example: "12 14 15 15",
        options: || {
            let predictor = Arg::new("predictor").long("predictor").value_name("NAME").ignore_case(true);
            let predictor = predictor.value_parser(one_of(Predictor::ALL, Predictor::name));
            [number_options(), vec![predictor.help("The one to use (default: the best)")]].concat()
        },
        explain: |matches, example| {
            explain::predict(own(matches, "predictor"), &numbers(matches, example), example.coded.as_deref())
        },
    },
];
