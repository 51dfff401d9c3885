//! Whether strings of codewords can be taken apart again.

use std::collections::HashSet;

/// The sum of two to the minus each length. A binary prefix code with these lengths exists if it is at most 1.
///
/// ```
/// assert_eq!(bitwring::theory::kraft_sum(&[1, 2, 3]), 0.875);
/// ```
pub fn kraft_sum(lengths: &[u8]) -> f64 {
    lengths.iter().fold(0.0, |sum, &length| sum + 0.5f64.powi(length.into()))
}

/// Whether no string of these codewords can be read in two ways.
///
/// ```
/// assert!(bitwring::theory::is_uniquely_decodable(&["0", "01", "11"]));
/// assert!(!bitwring::theory::is_uniquely_decodable(&["0", "01", "10"]));
/// ```
pub fn is_uniquely_decodable(codewords: &[impl AsRef<[u8]>]) -> bool {
    let words: Vec<&[u8]> = codewords.iter().map(AsRef::as_ref).collect();
    !words.contains(&&[][..]) && SuffixTest::run(&words).ambiguity.is_none()
}

/// Every pair of different places at which the first word begins the second, or equals it.
pub fn prefix_pairs(words: &[&[u8]]) -> impl Iterator<Item = (usize, usize)> {
    let pairs = (0..words.len()).flat_map(|short| (0..words.len()).map(move |long| (short, long)));
    pairs.filter(|&(short, long)| short != long && words[long].starts_with(words[short]))
}

/// The test of Sardinas and Patterson.
pub struct SuffixTest<'a> {
    /// The dangling suffixes that are new in each round.
    pub rounds: Vec<Vec<&'a [u8]>>,
    /// Two lists of words that spell the same string.
    pub ambiguity: Option<[Vec<usize>; 2]>,
}

/// Two readings, of which the one that is ahead sticks out by `suffix`.
#[derive(Clone)]
struct Race<'a> {
    behind: Vec<usize>,
    ahead: Vec<usize>,
    suffix: &'a [u8],
}

impl<'a> Race<'a> {
    /// The race after the reading that is behind takes one more word, if that fits.
    fn after(&self, number: usize, word: &'a [u8]) -> Option<Self> {
        let longer = || [&self.behind[..], &[number]].concat();
        match self.suffix.strip_prefix(word) {
            Some(suffix) => Some(Self { behind: longer(), ahead: self.ahead.clone(), suffix }),
            None => word.strip_prefix(self.suffix).map(|suffix| Self {
                behind: self.ahead.clone(),
                ahead: longer(),
                suffix,
            }),
        }
    }
}

impl<'a> SuffixTest<'a> {
    pub fn run(words: &[&'a [u8]]) -> Self {
        let (mut rounds, mut seen) = (Vec::new(), HashSet::new());
        let mut races: Vec<Race> = prefix_pairs(words)
            .map(|(short, long)| Race {
                behind: vec![short],
                ahead: vec![long],
                suffix: &words[long][words[short].len()..],
            })
            .filter(|race| seen.insert(race.suffix))
            .collect();
        while !races.is_empty() {
            if let Some(Race { behind, ahead, .. }) =
                races.iter().find(|race| race.suffix.is_empty()).cloned()
            {
                return Self { rounds, ambiguity: Some([behind, ahead]) };
            }
            rounds.push(races.iter().map(|race| race.suffix).collect());
            let next = races.iter().flat_map(|race| {
                words.iter().enumerate().filter_map(|(number, word)| race.after(number, word))
            });
            races = next.filter(|race| seen.insert(race.suffix)).collect();
        }
        Self { rounds, ambiguity: None }
    }
}
