//! Values that the options of several commands take.

use clap::builder::{PossibleValuesParser, TypedValueParser};

/// Parses one of the engine's enums by name, since the engine knows nothing of clap.
pub fn one_of<T: Copy + Send + Sync>(all: &'static [T], name: fn(T) -> String) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&value| name(value))).try_map(move |text| {
        all.iter().copied().find(|&value| name(value).eq_ignore_ascii_case(&text)).ok_or("not a known name")
    })
}

pub fn not_negative(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value: &f64| value.is_finite() && *value >= 0.0).ok_or("give a number, 0 or more")
}

pub fn positive(text: &str) -> Result<f64, &'static str> {
    not_negative(text).ok().filter(|&value| value > 0.0).ok_or("give a number above 0")
}

pub fn span(text: &str) -> Result<(f64, f64), &'static str> {
    let number = |word: &str| word.trim().parse().ok().filter(|value: &f64| value.is_finite());
    let (start, end) = text.split_once(',').ok_or("give two numbers, such as 10,70")?;
    let ends = number(start).zip(if end.is_empty() { Some(f64::MAX) } else { number(end) });
    ends.filter(|(start, end)| start < end).ok_or("give two numbers, the smaller first")
}

pub fn time_span(text: &str) -> Result<(f64, f64), &'static str> {
    span(text)
        .ok()
        .filter(|&(start, end)| start > -1e9 && end < 1e9)
        .ok_or("give two times in seconds, the earlier first")
}
