//! A choice of trials by their numbers.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::invalid;
use crate::{Error, Result};

/// Written as `1-6,9` or `all`, which is the default.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct TrialNumbers(Vec<RangeInclusive<usize>>);

impl TrialNumbers {
    /// From rising numbers. None at all stand for all.
    pub fn of(numbers: &[usize]) -> Self {
        Self(numbers.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..=run[run.len() - 1]).collect())
    }

    pub fn contains(&self, number: usize) -> bool {
        self.0.is_empty() || self.0.iter().any(|run| run.contains(&number))
    }

    /// The highest number that is named.
    pub fn last(&self) -> Option<usize> {
        self.0.iter().map(|run| *run.end()).max()
    }
}

impl FromStr for TrialNumbers {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let run = |part: &str| {
            let (first, last) = part.split_once('-').unwrap_or((part, part));
            match (first.trim().parse(), last.trim().parse()) {
                (Ok(first @ 1..), Ok(last)) if first <= last => Ok(first..=last),
                _ => Err(invalid!("trials are numbered from 1; write all, or a list such as 1-6,9")),
            }
        };
        let is_all = text.trim().is_empty() || text.trim().eq_ignore_ascii_case("all");
        text.split(',').filter(|_| !is_all).map(run).collect::<Result<_>>().map(Self)
    }
}

impl TryFrom<String> for TrialNumbers {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<TrialNumbers> for String {
    fn from(numbers: TrialNumbers) -> Self {
        numbers.to_string()
    }
}

impl fmt::Display for TrialNumbers {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let run = |run: &RangeInclusive<usize>| match (run.start(), run.end()) {
            (first, last) if first == last => first.to_string(),
            (first, last) => format!("{first}-{last}"),
        };
        f.write_str(&if self.0.is_empty() {
            "all".into()
        } else {
            self.0.iter().map(run).collect::<Vec<_>>().join(",")
        })
    }
}
