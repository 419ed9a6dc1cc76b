//! The set of lags that SOBI uses, and how users write it.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{ensure, invalid};
use crate::{Error, Result};

/// Lags in samples, parsed from `100` (1 to 100), a range such as `5-50`, or a list such as `1,2,10-20`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Lags(Vec<usize>);

const LONGEST: usize = 100_000;
const MAX: usize = 10_000;

impl Lags {
    /// `count` lags or fewer, spread evenly up to `longest`, which is at least 1.
    pub(crate) fn spread(longest: usize, count: usize) -> Self {
        let count = count.min(longest);
        Self((1..=count).map(|k| (k * longest + count / 2) / count).collect())
    }

    pub(crate) fn single(lag: usize) -> Self {
        Self(vec![lag])
    }

    /// Ascending and never empty.
    pub(crate) fn values(&self) -> &[usize] {
        &self.0
    }

    pub(crate) fn longest(&self) -> usize {
        self.0[self.0.len() - 1]
    }
}

impl FromStr for Lags {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |word: &str| {
            word.trim().parse().ok().filter(|lag| (1..=LONGEST).contains(lag)).ok_or_else(|| {
                invalid!("\"{}\" is not a lag from 1 to {LONGEST}; write 100, 5-50 or 1,2,10-20", word.trim())
            })
        };
        let mut lags = std::collections::BTreeSet::new();
        for part in text.split(',') {
            let (first, last) = match ["..=", "..", "-", ":"].iter().find_map(|to| part.split_once(to)) {
                Some((first, last)) => (number(first)?, number(last)?),
                None if part == text => (1, number(part)?),
                None => (number(part)?, number(part)?),
            };
            ensure!(first <= last, "the range of lags {} runs backwards", part.trim());
            lags.extend(first..=last);
            ensure!(lags.len() <= MAX, "that is more than {MAX} lags; a few hundred are plenty");
        }
        Ok(Self(lags.into_iter().collect()))
    }
}

impl fmt::Display for Lags {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let runs = self.0.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
            // Alone, a bare number would mean every lag up to it.
            [only] if self.0.len() > 1 || *only == 1 => only.to_string(),
            _ => format!("{}-{}", run[0], run[run.len() - 1]),
        });
        f.write_str(&runs.collect::<Vec<_>>().join(","))
    }
}

impl TryFrom<String> for Lags {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Lags> for String {
    fn from(lags: Lags) -> Self {
        lags.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_a_range_and_a_list_are_read_and_written() {
        for (text, values) in [("3", &[1, 2, 3][..]), ("4-6", &[4, 5, 6]), ("9, 2..3", &[2, 3, 9]), ("7-7", &[7])] {
            let lags: Lags = text.parse().unwrap();
            assert_eq!(lags.values(), values);
            assert_eq!(lags.to_string().parse::<Lags>().unwrap(), lags);
        }
        for text in ["", "0", "5-2", "1,,2", "x", "-3", "99999999999999999999"] {
            assert!(text.parse::<Lags>().is_err(), "{text}");
        }
    }
}
