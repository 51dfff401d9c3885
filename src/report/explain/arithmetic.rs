//! Arithmetic coding in exact fractions.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::source::Source;
use super::{Example, MAX_TRACED_MESSAGE, add_bits, bit_string, digits, refuse, within_limit};
use crate::error::Result;
use crate::report::document::{Document, Name, row};
use crate::theory::shannon::{binary_digits, information_rounded_up, midpoint_code};

/// Fractions may have this many bits.
const MAX_PRECISION: u64 = 16_384;

/// From `low / whole` up to but not including `(low + width) / whole`.
#[derive(Clone)]
struct Interval {
    low: BigUint,
    width: BigUint,
    whole: BigUint,
}

struct Coder<'a> {
    source: &'a Source,
    /// For each symbol, the weight of those before it.
    starts: Vec<BigUint>,
}

impl Interval {
    fn unit() -> Self {
        Self { low: BigUint::ZERO, width: BigUint::one(), whole: BigUint::one() }
    }

    fn high(&self) -> BigUint {
        &self.low + &self.width
    }

    fn code(&self) -> String {
        bit_string(&midpoint_code(&self.low, &self.width, &self.whole))
    }

    /// The binary fraction with the fewest bits that lies inside.
    fn shortest_inside(&self) -> String {
        let rounded_up = |bits: u64| (&self.low << bits).div_ceil(&self.whole);
        let lengths: Vec<u64> = (1..=information_rounded_up(&self.width, &self.whole) + 1).collect();
        let bits =
            lengths[lengths.partition_point(|&bits| rounded_up(bits) * &self.whole >= self.high() << bits)];
        bit_string(&binary_digits(&rounded_up(bits), &(BigUint::one() << bits), bits))
    }

    /// Exact if that takes few digits, and otherwise with enough to tell the ends apart.
    fn decimal(&self, part: &BigUint) -> String {
        let places = information_rounded_up(&self.width, &self.whole) as usize * 3 / 10 + 10;
        let (scaled, rest) = (part * BigUint::from(10u32).pow(places as u32)).div_rem(&self.whole);
        let digits = format!("{scaled:0>0$}", places + 1);
        let number = format!("{}.{}", &digits[..1], &digits[1..]);
        if rest.is_zero() {
            number.trim_end_matches('0').trim_end_matches('.').into()
        } else {
            number + "…"
        }
    }
}

impl<'a> Coder<'a> {
    fn new(source: &'a Source) -> Self {
        let starts = source
            .weights
            .iter()
            .scan(BigUint::ZERO, |sum, weight| Some(std::mem::replace(sum, &*sum + weight)));
        Self { source, starts: starts.collect() }
    }

    fn check_length(&self, symbols: usize) -> Result<()> {
        within_limit(symbols, MAX_TRACED_MESSAGE.min((MAX_PRECISION / self.source.total.bits()) as usize))
    }

    fn narrowed(&self, interval: &Interval, symbol: usize) -> Interval {
        Interval {
            low: &interval.low * &self.source.total + &interval.width * &self.starts[symbol],
            width: &interval.width * &self.source.weights[symbol],
            whole: &interval.whole * &self.source.total,
        }
    }

    /// In lowest terms. Only factors of the total can be common, which is quicker than a full search.
    fn fraction(&self, mut part: BigUint, interval: &Interval) -> String {
        let mut whole = interval.whole.clone();
        if part.is_zero() || part == whole {
            return (part / whole).to_string();
        }
        loop {
            let total = &self.source.total;
            let common = (&part % total).gcd(total).gcd(&(&whole % total));
            if common.is_one() {
                return format!("{part}/{whole}");
            }
            (part, whole) = (part / &common, whole / &common);
        }
    }

    /// With no length given: the first message whose code is these bits, or else all that they settle.
    fn decode(&self, bits: &str, length: Option<usize>, document: &mut Document) -> Result<Vec<usize>> {
        let scale = bits.len();
        if scale as u64 > MAX_PRECISION {
            refuse!("--decode is too long: the limit is {MAX_PRECISION} bits");
        }
        let number = BigUint::parse_bytes(bits.as_bytes(), 2).expect("binary digits");
        let (mut interval, mut message) = (Interval::unit(), Vec::new());
        while Some(message.len()) != length {
            let place = (&number * &interval.whole - (&interval.low << scale)) * &self.source.total
                / (&interval.width << scale);
            let symbol = self.starts.partition_point(|start| *start <= place) - 1;
            interval = self.narrowed(&interval, symbol);
            if length.is_none() && (&number + 1u32) * &interval.whole > interval.high() << scale {
                document.note("these bits settle no more symbols; --length N reads on as if zeros followed.");
                break;
            }
            message.push(symbol);
            self.check_length(message.len())?;
            if length.is_none() && interval.code() == bits {
                document.note("bits do not say where a message ends. This is the first whose code they are; --length N reads N symbols.");
                break;
            }
        }
        Ok(message)
    }
}

/// `length` is how many symbols to decode.
pub fn arithmetic(length: Option<usize>, example: &Example) -> Result<Document> {
    let mut document = Document::default();
    let source = Source::to_be_coded(example, MAX_TRACED_MESSAGE, &mut document)?;
    let (coder, mut interval) = (Coder::new(&source), Interval::unit());
    coder.check_length(length.unwrap_or(source.message.len()))?;
    let coded = example.coded.as_deref().map(|coded| digits(coded, 2)).transpose()?;
    let message = match &coded {
        Some(bits) => coder.decode(bits, length, &mut document)?,
        None => source.message.clone(),
    };
    let ends = |interval: &Interval| {
        [interval.low.clone(), interval.high()].map(|end| coder.fraction(end, interval))
    };
    document.table(
        Name("symbols", "Sub-intervals"),
        [
            Name("symbol", "symbol"),
            Name("probability", "probability"),
            Name("low", "from"),
            Name("high", "to"),
        ],
        (0..source.names.len()).map(|symbol| {
            let [low, high] = ends(&coder.narrowed(&interval, symbol));
            row![source.name(symbol), source.probability(symbol), low, high]
        }),
    );
    let step = |&symbol: &usize| {
        interval = coder.narrowed(&interval, symbol);
        let [low, high] = ends(&interval);
        let decimals =
            format!("[{}, {})", interval.decimal(&interval.low), interval.decimal(&interval.high()));
        row![source.name(symbol), low, high, decimals]
    };
    document.table(
        Name("steps", "The interval after each symbol"),
        [Name("symbol", "symbol"), Name("low", "from"), Name("high", "to"), Name("decimal", "in decimals")],
        message.iter().map(step),
    );
    document.measure("entropy", "Entropy", source.entropy(), "bits a symbol");
    if message.is_empty() && coded.is_none() {
        document.note("add --text MESSAGE to see the interval narrow.");
        return Ok(document);
    }
    let bits = coded.unwrap_or_else(|| interval.code());
    let average = (!message.is_empty()).then(|| bits.len() as f64 / message.len() as f64);
    document.fact("text", "Message", source.spell(&message));
    add_bits(&mut document, bits);
    document.measure("average_length", "Average length", average, "bits a symbol");
    document.fact("shortest_bits", "Shortest fraction inside", interval.shortest_inside());
    Ok(document)
}
