//! Arithmetic coding in exact fractions.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::interval::{Coded, Interval, MAX_PRECISION};
use super::source::Source;
use super::{Example, MAX_TRACED_MESSAGE, add_bits, refuse, within_limit};
use crate::error::Result;
use crate::report::document::{Document, Name, row};

struct Coder<'a> {
    source: &'a Source,
    /// For each symbol, the weight of those before it.
    starts: Vec<BigUint>,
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
        interval.narrowed(&self.starts[symbol], &self.source.weights[symbol], &self.source.total)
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
    fn decode(&self, coded: &Coded, length: Option<usize>, document: &mut Document) -> Result<Vec<usize>> {
        let open_ended = match (coded, length) {
            (_, Some(_)) => None,
            (Coded::Bits(bits), None) => Some(bits),
            (Coded::Tag(_), None) => refuse!("a tag does not say where the message ends; give --length N"),
        };
        let (tag, mut interval, mut message) = (coded.tag()?, Interval::unit(), Vec::new());
        while Some(message.len()) != length {
            let place = interval.part_with(&tag, &self.source.total);
            let symbol = self.starts.partition_point(|start| *start <= place) - 1;
            interval = self.narrowed(&interval, symbol);
            if open_ended.is_some() && (tag.numer() + 1u32) * &interval.whole > interval.high() * tag.denom()
            {
                document.note("these bits settle no more symbols; --length N reads on as if zeros followed.");
                break;
            }
            message.push(symbol);
            self.check_length(message.len())?;
            if open_ended.is_some_and(|bits| interval.code() == *bits) {
                document.note("bits do not say where a message ends. This is the first whose code they are; --length N reads N symbols.");
                break;
            }
        }
        Ok(message)
    }
}

/// `length` is how many symbols to decode.
pub fn arithmetic(length: Option<usize>, example: &Example) -> Result<Document> {
    let mut document = example.document();
    let source = Source::to_be_coded(example, MAX_TRACED_MESSAGE, &mut document)?;
    let (coder, mut interval) = (Coder::new(&source), Interval::unit());
    coder.check_length(length.unwrap_or(source.message.len()))?;
    let coded = example.coded.as_deref().map(Coded::typed).transpose()?;
    let message = match &coded {
        Some(coded) => coder.decode(coded, length, &mut document)?,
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
    let bits = match coded {
        Some(Coded::Bits(bits)) => bits,
        Some(Coded::Tag(tag)) => {
            document.fact("tag", "Tag, exactly", tag.to_string());
            if example.coded.as_deref().is_some_and(|typed| typed.trim().chars().all(|c| "01.".contains(c))) {
                document
                    .note("the tag was read as a decimal; for binary, give only the bits after the point.");
            }
            interval.code()
        }
        None => interval.code(),
    };
    let average = (!message.is_empty()).then(|| bits.len() as f64 / message.len() as f64);
    document.fact("text", "Message", source.spell(&message));
    add_bits(&mut document, bits);
    document.measure("average_length", "Average length", average, "bits a symbol");
    document.fact("shortest_bits", "Shortest fraction inside", interval.shortest_inside());
    document.fact("midpoint", "Midpoint", interval.midpoint());
    Ok(document)
}
