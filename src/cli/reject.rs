//! The value of `--reject`.

use std::collections::BTreeSet;

use crate::pipeline::{Chosen, Reject};
use crate::{Label, Rejection};

pub fn reject(text: &str) -> Result<Reject, String> {
    let (word, common) = text.split_once(':').unwrap_or((text, "1"));
    match (word.to_lowercase().as_str(), common.parse()) {
        ("auto", _) if word == text => Ok(Reject::Auto),
        ("common", Ok(common @ 1..)) => Ok(Reject::Common(common)),
        ("individual", Ok(common @ 1..)) => Ok(Reject::Individual(common)),
        _ => chosen(text).map(|chosen| match chosen.labels.is_empty() {
            true => Reject::These(Rejection::of(chosen.numbers)),
            false => Reject::Labelled(chosen),
        }),
    }
}

/// Such as `2,5,muscle`.
pub fn chosen(text: &str) -> Result<Chosen, String> {
    let mut chosen = Chosen::default();
    for part in text.split(',') {
        match Label::ALL.into_iter().find(|label| label.title().replace(' ', "-").eq_ignore_ascii_case(part.trim())) {
            Some(label) => chosen.labels.push(label),
            None => chosen.numbers.extend(numbers(part)?),
        }
    }
    Ok(chosen)
}

pub fn numbers(text: &str) -> Result<BTreeSet<usize>, String> {
    let mut numbers = BTreeSet::new();
    for part in text.split(',').filter(|_| !text.eq_ignore_ascii_case("none")) {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        match (first.trim().parse::<u16>(), last.trim().parse::<u16>()) {
            (Ok(first), Ok(last)) if first <= last => numbers.extend(usize::from(first)..=usize::from(last)),
            _ => {
                return Err(format!(
                    "\"{part}\" is not a component number; write none, auto, or a list such as 2,5,7-9 or eye,muscle"
                ));
            }
        }
    }
    Ok(numbers)
}
