//! The value of `--reject`.

use std::collections::BTreeSet;

use crate::error::ensure;
use crate::pipeline::Pipeline;
use crate::{Method, Progress, Rejection, Result};

#[derive(Clone)]
pub enum Choice {
    /// What Demix suggests.
    Auto,
    Numbers(BTreeSet<usize>),
    /// Each with the number of components that the common part has.
    Common(usize),
    Individual(usize),
}

impl Choice {
    /// Separates the recording if it is not yet, and takes the place of whatever components were rejected.
    pub fn apply(&self, pipeline: &mut Pipeline, progress: &Progress) -> Result<()> {
        let rejection = &mut pipeline.choices.analysis.rejection;
        *rejection = Rejection::default().with_options_of(rejection);
        let chosen = match self {
            Self::Auto => return pipeline.accept_suggestions(progress),
            Self::Numbers(numbers) => Rejection::of(numbers.iter().copied()),
            Self::Common(common) => {
                principal_components(pipeline, *common, progress)?;
                Rejection::common_part(*common)
            }
            Self::Individual(common) => {
                Rejection::individual_part(*common, principal_components(pipeline, *common, progress)?)
            }
        };
        pipeline.ensure_components(progress)?;
        pipeline.choices.analysis.rejection = chosen.with_options_of(&pipeline.analysis().rejection);
        Ok(())
    }
}

/// How many there are, if `common` of them can be the common part.
fn principal_components(pipeline: &mut Pipeline, common: usize, progress: &Progress) -> Result<usize> {
    let decomposition = &pipeline.ensure_components(progress)?.decomposition;
    let count = decomposition.count();
    ensure!(decomposition.solver.method == Method::Pca, "the common and individual parts need --method pca");
    ensure!(common <= count, "the common part cannot have {common} components, since there are {count}");
    Ok(count)
}

pub fn choice(text: &str) -> Result<Choice, String> {
    let (word, common) = text.split_once(':').unwrap_or((text, "1"));
    match (word.to_lowercase().as_str(), common.parse()) {
        ("auto", _) if word == text => Ok(Choice::Auto),
        ("common", Ok(common @ 1..)) => Ok(Choice::Common(common)),
        ("individual", Ok(common @ 1..)) => Ok(Choice::Individual(common)),
        _ => numbers(text).map(Choice::Numbers),
    }
}

pub fn numbers(text: &str) -> Result<BTreeSet<usize>, String> {
    let mut numbers = BTreeSet::new();
    for part in text.split(',').filter(|_| !text.eq_ignore_ascii_case("none")) {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        match (first.trim().parse::<u16>(), last.trim().parse::<u16>()) {
            (Ok(first), Ok(last)) if first <= last => numbers.extend(usize::from(first)..=usize::from(last)),
            _ => {
                return Err(format!(
                    "\"{part}\" is not a component number; write none, auto, or a list such as 2,5,7-9"
                ));
            }
        }
    }
    Ok(numbers)
}
