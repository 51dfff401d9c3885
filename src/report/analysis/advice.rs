//! Which command to run. It follows from sizes alone, so that one file always gets the same advice.

use std::ffi::OsStr;

use super::Analysis;
use super::trials::Outcome;
use crate::report::document::{Document, Name, Value, row};
use crate::report::escape::Escaped;

/// The trials by how fast they usually compress, the fastest first.
const BY_SPEED: [&str; 13] = [
    "huffman",
    "arithmetic",
    "-1",
    "tunstall",
    "golomb",
    "rice",
    "-3",
    "lzw",
    "-5",
    "adaptive-huffman",
    "-6",
    "-7",
    "-9",
];
/// Each goal but size, and the share of the best saving that it must make.
const GOAL_PERCENTS: [(&str, u64); 2] = [("speed", 50), ("balance", 85)];
/// A saving of less than one part in this many is not worth having.
const NEGLIGIBLE: u64 = 200;

fn slowness(outcome: &Outcome) -> usize {
    BY_SPEED.iter().position(|&options| options == outcome.options).unwrap_or(BY_SPEED.len())
}

impl Analysis {
    pub(super) fn add_advice(&self, document: &mut Document, file: &OsStr) {
        let saving = |outcome: &Outcome| self.length.saturating_sub(outcome.bytes);
        let smallest = self.outcomes.iter().min_by_key(|outcome| (outcome.bytes, slowness(outcome)));
        let (operand, mut advice) = (operand(file), Vec::new());
        if let Some(smallest) = smallest.filter(|&outcome| saving(outcome) > self.length / NEGLIGIBLE)
            && self.sound_packing().is_none()
        {
            let fastest_saving = |(goal, percent): (&'static str, u64)| {
                let enough =
                    self.outcomes.iter().filter(|outcome| saving(outcome) > saving(smallest) * percent / 100);
                (goal, enough.min_by_key(|outcome| slowness(outcome)).unwrap_or(smallest))
            };
            for (goal, outcome) in GOAL_PERCENTS.map(fastest_saving).into_iter().chain([("size", smallest)]) {
                let percent = Value::Real(100.0 * outcome.bytes as f64 / self.length as f64, 1);
                advice.push(row![goal, percent, format!("wring {}{operand}", outcome.options)]);
            }
        } else if let Some(packing) = self.sound_packing() {
            document.note(format!(
                "this is already a {} file, so do not compress it again. For what it holds, run: wring -dc{operand} | wring analyze",
                packing.format.suffix()
            ));
        } else {
            document.note("compression saves next to nothing here; leave it as it is.");
        }
        document.table(
            Name("advice", "Commands"),
            [Name("goal", "for"), Name("percent", "size %"), Name("command", "run")],
            advice,
        );
    }
}

/// A space, then the name as a shell takes it; nothing for standard input.
fn operand(file: &OsStr) -> String {
    let bytes = file.as_encoded_bytes();
    let shown = format!("{}{}", if bytes.starts_with(b"-") { "./" } else { "" }, Escaped::new(file));
    if file == "-" {
        String::new()
    } else if bytes.iter().all(|byte| byte.is_ascii_alphanumeric() || b"._-/+,".contains(byte)) {
        format!(" {shown}")
    } else if !shown.contains('\\') {
        format!(" '{}'", shown.replace('\'', r"'\''"))
    } else {
        format!(" $'{}{}'", if bytes.starts_with(b"-") { "./" } else { "" }, bytes.escape_ascii())
    }
}

#[cfg(test)]
mod tests {
    use super::super::trials::Trials;
    use super::*;

    #[test]
    fn every_trial_has_a_place_by_speed() {
        let mut trials = Trials::default();
        trials.add(b"abc").unwrap();
        let mut places: Vec<usize> = trials.finish(3, b"abc").unwrap().iter().map(slowness).collect();
        places.sort();
        assert_eq!(places, Vec::from_iter(0..BY_SPEED.len()));
    }
}
