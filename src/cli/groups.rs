//! The options that choose the automatic cleaners, and that overrule what they propose.

use super::parsers::{one_of, time_span};
use crate::cleaning::{Cleaner, Decision, Example, Strength, Strengths};
use crate::error::ensure;
use crate::pipeline::Pipeline;
use crate::pipeline::stages::CLEANED;
use crate::{Progress, Result};

#[derive(clap::Args)]
pub struct CleanerArgs {
    /// Look only for these of the artifacts that `--reject auto` looks for. An MCG has jumps and room, and an EEG or
    /// MEG the others. Mains goes before the separation
    #[arg(long, value_name = "ARTIFACT,...", value_delimiter = ',', ignore_case = true)]
    #[arg(value_parser = one_of(&Cleaner::ALL, |cleaner| cleaner.name().into()))]
    pub remove: Vec<Cleaner>,
}

#[derive(clap::Args)]
pub struct StrengthArgs {
    /// How hard the automatic cleaning of an EEG or MEG is. Strong may cost signal [default: usual]
    #[arg(long, ignore_case = true, value_parser = one_of(&Strength::ALL, |strength| strength.name().into()))]
    strength: Option<Strength>,
    /// Clean this span of seconds strongly; may be repeated
    #[arg(long, value_name = "START,END", value_parser = time_span, allow_hyphen_values = true)]
    strong: Vec<(f64, f64)>,
    /// Clean this span of seconds carefully; may be repeated, and overrules --strong
    #[arg(long, value_name = "START,END", value_parser = time_span, allow_hyphen_values = true)]
    careful: Vec<(f64, f64)>,
}

impl StrengthArgs {
    pub fn has_spans(&self) -> bool {
        !(self.strong.is_empty() && self.careful.is_empty())
    }

    pub fn add_to(&self, strengths: &mut Strengths) {
        strengths.throughout = self.strength.unwrap_or(strengths.throughout);
        self.strong.iter().for_each(|&span_s| strengths.set(span_s.into(), Strength::Strong));
        self.careful.iter().for_each(|&span_s| strengths.set(span_s.into(), Strength::Careful));
    }
}

#[derive(clap::Args)]
pub struct ExampleArgs {
    /// Remove every event like the one in this span of seconds. More spans in the same list are more examples of it;
    /// repeat the option for another kind
    #[arg(long, value_name = "START,END", value_parser = example, allow_hyphen_values = true)]
    pub remove_like: Vec<Example>,
    /// Keep the event in this span, and all that are more like it than like an example; may be repeated
    #[arg(long, value_name = "START,END", value_parser = time_span, allow_hyphen_values = true)]
    pub unlike: Vec<(f64, f64)>,
}

fn example(text: &str) -> Result<Example, &'static str> {
    let times: Vec<&str> = text.split(',').collect();
    let like_s = times.chunks(2).map(|pair| time_span(&pair.join(",")).map(Into::into)).collect::<Result<_, _>>()?;
    Ok(Example { like_s, unlike_s: Vec::new() })
}

impl ExampleArgs {
    pub fn add_to(&self, examples: &mut Vec<Example>) -> Result<()> {
        examples.extend_from_slice(&self.remove_like);
        ensure!(self.unlike.is_empty() || !examples.is_empty(), "--unlike needs an example, from --remove-like");
        examples
            .iter_mut()
            .for_each(|own| own.unlike_s.extend(self.unlike.iter().map(|&span_s| <[f64; 2]>::from(span_s))));
        Ok(())
    }
}

/// A group, and perhaps one of its events.
type Numbers = (usize, Option<usize>);

#[derive(clap::Args)]
pub struct GroupArgs {
    /// Leave these groups of events in, by the numbers that this command prints. 3.2 is the second event of group 3
    #[arg(long, value_name = "N,...", value_delimiter = ',', value_parser = numbers)]
    keep_groups: Vec<Numbers>,
    /// Subtract these groups or events, although Demix doubts them
    #[arg(long, value_name = "N,...", value_delimiter = ',', value_parser = numbers)]
    remove_groups: Vec<Numbers>,
}

fn numbers(text: &str) -> Result<Numbers, &'static str> {
    let number = |word: &str| word.trim().parse().map_err(|_| "give a group such as 3, or an event such as 3.2");
    match text.split_once('.') {
        Some((group, event)) => Ok((number(group)?, Some(number(event)?))),
        None => Ok((number(text)?, None)),
    }
}

impl GroupArgs {
    pub fn are_given(&self) -> bool {
        !(self.keep_groups.is_empty() && self.remove_groups.is_empty())
    }

    pub fn decide(&self, pipeline: &mut Pipeline, progress: &Progress) -> Result<()> {
        let cleaning = pipeline.get(&CLEANED, progress)?;
        let is_in_both = self.keep_groups.iter().any(|numbers| self.remove_groups.contains(numbers));
        ensure!(!is_in_both, "--keep-groups and --remove-groups name the same group or event");
        let kept = self.keep_groups.iter().map(|&numbers| (numbers, Decision::Keep));
        let mut all = Vec::from_iter(kept.chain(self.remove_groups.iter().map(|&numbers| (numbers, Decision::Remove))));
        // From the last, since a step of IMFs that is kept renumbers the later ones. Events overrule their group.
        all.sort_by_key(|&((id, event), _)| (std::cmp::Reverse(id), event));
        all.dedup();
        for ((id, event), decision) in all {
            let (entry, event) = cleaning.numbered(id, event)?;
            pipeline.choices.decide(&entry.group, event, decision);
        }
        Ok(())
    }
}
