//! One of several parts of a batch, which other processes or machines share out among them.

use std::str::FromStr;

/// Every `count`-th file, from the `number`-th on. Both count from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shard {
    number: usize,
    count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { number: 1, count: 1 };

    /// Places among all the inputs, from 0.
    pub fn places(self, inputs: usize) -> impl Iterator<Item = usize> {
        (self.number - 1..inputs).step_by(self.count)
    }

    /// The name of its summary, without an extension.
    pub fn summary_stem(self) -> String {
        if self == Self::WHOLE { "summary".into() } else { format!("summary-{}-of-{}", self.number, self.count) }
    }

    pub fn is_summary_stem(stem: &str) -> bool {
        let shard = stem.strip_prefix("summary-").map(|numbers| numbers.replace("-of-", "/").parse::<Self>());
        stem == "summary" || shard.is_some_and(|shard| shard.is_ok())
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text.split_once('/').and_then(|(number, count)| number.parse().ok().zip(count.parse().ok()));
        let (number, count) = numbers.ok_or("give the part and the number of parts, such as 3/8")?;
        (1..=count).contains(&number).then_some(Self { number, count }).ok_or("the parts count from 1 to their number")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shards_hold_each_file_once_and_their_summaries_are_known_by_name() {
        let shards = ["1/3", "2/3", "3/3"].map(|text| text.parse::<Shard>().unwrap());
        assert_eq!(shards.map(|shard| Vec::from_iter(shard.places(5))), [vec![0, 3], vec![1, 4], vec![2]]);
        assert!(Shard::is_summary_stem(&shards[1].summary_stem()) && !Shard::is_summary_stem("summary-of-night"));
        assert!(["0/3", "4/3", "1/0", "3", "-1/2", "a/b"].iter().all(|text| text.parse::<Shard>().is_err()));
    }
}
