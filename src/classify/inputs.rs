//! The signals that a classifier reads: channels, or differences of two.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::error::{ensure, invalid};
use crate::recording::{Channel, Unit, read_block};
use crate::{Recording, Result, words};

/// The LLGMN's weights grow with the square of the features, of which each input gives up to six.
const MAX_INPUTS: usize = 16;

/// An input as a model remembers it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Input {
    pub label: String,
    pub unit: String,
}

pub struct Inputs {
    pub described: Vec<Input>,
    /// The first channel's place in the recording.
    pub first_index: usize,
    channels: Vec<Channel>,
    /// For each of the channels: the input that it adds to, and its factor.
    terms: Vec<(usize, f64)>,
}

/// One channel, or the two of a pair. A channel that has the whole label comes first.
fn channels_of(recording: &Recording, label: &str) -> Result<Vec<usize>> {
    let find = |label: &str| recording.find_channel(label.trim());
    let whole = match find(label) {
        Ok(index) if !label.contains('-') || recording.channels[index].name.contains('-') => return Ok(vec![index]),
        other => other.map(|index| vec![index]),
    };
    let mut pairs: Vec<Result<Vec<usize>>> =
        label.match_indices('-').map(|(at, _)| Ok(vec![find(&label[..at])?, find(&label[at + 1..])?])).collect();
    match pairs.iter().position(Result::is_ok) {
        Some(place) => pairs.swap_remove(place),
        None if pairs.len() == 1 && whole.is_err() => pairs.remove(0),
        None => whole,
    }
}

/// Where the eyes' state shows best, or else the first signal.
pub fn likely_channel(recording: &Recording) -> Option<String> {
    let occipital = ["O1", "O2", "Oz", "Pz"].into_iter().find_map(|label| recording.find_channel(label).ok());
    let index = occipital.or_else(|| recording.channels.iter().position(|channel| channel.kind.is_signal()))?;
    Some(recording.channels[index].name.clone())
}

impl Inputs {
    pub fn find(recording: &Recording, labels: &[String]) -> Result<Self> {
        ensure!(!labels.is_empty(), "no channel is named");
        ensure!(labels.len() <= MAX_INPUTS, "a classifier reads at most {MAX_INPUTS} channels, not {}", labels.len());
        let mut inputs = Self { described: Vec::new(), first_index: 0, channels: Vec::new(), terms: Vec::new() };
        for (place, label) in labels.iter().enumerate() {
            let indices = channels_of(recording, label)?;
            ensure!(indices.get(1) != indices.first(), "{label} is a channel minus itself");
            if place == 0 {
                inputs.first_index = indices[0];
            }
            let channels = recording.pick(&indices);
            let unit = &channels[0].unit;
            let names = channels.iter().map(Channel::name).collect::<Vec<_>>();
            for (channel, sign) in channels.iter().zip([1.0, -1.0]) {
                ensure!(channel.unit.base() == unit.base(), "the two channels of {label} have different units");
                ensure!(channel.kind.is_signal(), "{} holds labels or auxiliary values, not a signal", channel.name);
                inputs.terms.push((place, sign * channel.unit.factor() / unit.factor()));
            }
            let input = Input { label: names.join("-"), unit: unit.as_str().into() };
            ensure!(!inputs.described.contains(&input), "{} is named twice", input.label);
            inputs.described.push(input);
            inputs.channels.extend(channels);
        }
        match inputs.channels.iter().find(|channel| channel.rate_hz != inputs.rate_hz()) {
            Some(other) => Err(invalid!(
                "{} and {} have different rates, {} and {} Hz; resample the recording",
                inputs.channels[0].name,
                other.name,
                words::decimal(inputs.rate_hz(), 4),
                words::decimal(other.rate_hz, 4)
            )),
            None => Ok(inputs),
        }
    }

    /// The same inputs in another recording, converted to the units that they had.
    pub(super) fn find_again(recording: &Recording, wanted: &[Input]) -> Result<Self> {
        let labels: Vec<String> = wanted.iter().map(|input| input.label.clone()).collect();
        let found = Self::find(recording, &labels);
        let mut inputs = found.map_err(|error| invalid!("the model reads {}, but {error}", words::list(&labels)))?;
        for (place, factor) in &mut inputs.terms {
            let [here, there] = [&inputs.described[*place], &wanted[*place]].map(|input| Unit::parse(&input.unit));
            // A table often states no unit. Values far from the training's are pointed out later.
            if here.is_known() && there.is_known() {
                ensure!(here.base() == there.base(), "the model reads {} in {there}, not in {here}", labels[*place]);
                *factor *= here.factor() / there.factor();
            }
        }
        Ok(inputs)
    }

    pub(super) fn samples(&self) -> usize {
        self.channels[0].len()
    }

    pub fn rate_hz(&self) -> f64 {
        self.channels[0].rate_hz
    }

    /// A row for each input.
    pub(super) fn read(&self, range: Range<usize>) -> Vec<Vec<f64>> {
        let mut rows = vec![vec![0.0; range.len()]; self.described.len()];
        for (values, &(place, factor)) in read_block(&self.channels, range).iter().zip(&self.terms) {
            rows[place].iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
        }
        rows
    }
}
