//! Finding the environment's sources in a magnetocardiogram, and the signals and patterns by which to subtract them.
//!
//! It follows the idea of dual signal subspace projection (Sekihara and others, 2016), and needs no regular beat:
//!
//! 1. [`Subspace`]: the directions that stand above the sensors' own noise.
//! 2. [`search`]: which of them are the environment's, by place, by reference sensors, or by a certain signature.
//! 3. [`refine`]: the heart and the environment correlate by chance, which is undone where each of them is quiet.
//!
//! Whatever is in doubt stays in the recording.

mod refine;
mod search;
mod split;
pub(super) mod subspace;
mod subtract;
#[cfg(test)]
mod tests;

use std::ops::Range;

use nalgebra::DMatrix;

use crate::detect::Signal;
use crate::detect::machines::Disturbance;
use crate::detect::sources::{ChestModel, NoPlaces, is_reference};
use crate::dsp::whole_spectra::Spectra;
use crate::linalg::Weights;
use crate::recording::{Channel, Samples};
use crate::rows::Rows;
use crate::separation::Training;
use crate::{Progress, Result, words};
use search::Search;
use split::Split;
use subspace::Subspace;

/// In less time the heart and the environment correlate too much by chance.
pub const MIN_DURATION_S: f64 = 4.0;

/// What the environment adds to each channel is the sum of each source's signal times its pattern.
#[derive(Default)]
pub struct Interference {
    /// The strongest first.
    pub sources: Vec<DistantSource>,
    /// What looks like the environment's, but stays.
    pub doubts: Vec<String>,
    pub notes: Vec<String>,
}

pub struct DistantSource {
    /// Computed as it is read, with a variance of about 1.
    pub signal: Samples,
    /// One weight for each channel, in its unit.
    pub pattern: Vec<f64>,
    /// The signal's largest value.
    pub peak: f64,
    pub kind: Disturbance,
}

/// `channels` share a rate, may include reference sensors, and lack no sample within `segments`.
pub fn find_interference(channels: &[Channel], segments: &[Range<usize>], progress: &Progress) -> Result<Interference> {
    progress.begin("Finding the room's sources")?;
    let (subspace, model) = rayon::join(|| Subspace::new(channels, segments, progress), || ChestModel::new(channels));
    let Some(subspace) = subspace? else {
        return Ok(Interference {
            notes: vec!["Nothing stands above the sensors' own noise.".into()],
            ..Interference::default()
        });
    };
    let sample = subspace.sample(channels, segments, progress)?;
    let search = Search { channels, subspace: &subspace, sample: &sample, progress };
    let mut interference = Interference::default();

    let mut model = match model {
        Ok(_) if subspace.is_crowded => Err("there are as many sources as sensors, or more".to_owned()),
        other => other.map_err(|reason| describe_no_places(reason, channels)),
    };
    let mut split = search.split(model.as_ref().ok())?;
    if let Ok(placed) = &model
        && !search.finds_heart_in_chest(&split, placed)
    {
        model = Err("the positions do not put a heart in the chest; check their names, unit and directions".into());
        split = search.split(None)?;
    }
    if let Err(reason) = &model {
        interference
            .notes
            .push(format!("Only what is certainly no heart is removed, and other noise stays, because {reason}."));
    }
    let model = model.ok();
    let unclear = model.as_ref().map_or(0, |model| search.count_unclear(&split, model));
    if unclear > 0 {
        interference
            .doubts
            .push(format!("{} neither clearly in the chest nor outside it", words::count(unclear, "source")));
    }
    if split.interference.is_empty() {
        return Ok(interference);
    }

    search.separate_interference(&mut split)?;
    interference.doubts.extend(search.return_heart(&mut split, model.as_ref()));
    if !split.interference.is_empty() {
        interference.sources = sources(channels, &subspace, &sample, &split, model.as_ref());
    }
    if model.is_some_and(|model| is_vibration_smooth(&interference.sources, &model)) {
        interference.notes.push(
            "The vibration's field is as smooth as a heart's, so a steady rhythm at one of its harmonics, such as a \
             flutter, may have lost part of its size. The leak test cannot see that."
                .into(),
        );
    }
    Ok(interference)
}

fn is_vibration_smooth(sources: &[DistantSource], model: &ChestModel) -> bool {
    let mut vibrations = sources.iter().filter(|source| source.kind == Disturbance::Vibration).peekable();
    vibrations.peek().is_some() && !vibrations.any(|source| model.is_rough(&source.pattern.clone().into(), 0))
}

fn describe_no_places(reason: NoPlaces, channels: &[Channel]) -> String {
    let sensors = channels.iter().filter(|channel| !is_reference(channel)).count();
    match reason {
        NoPlaces::NoPositions => {
            format!("{reason}. Positions of the {} would allow more", words::count(sensors, "sensor"))
        }
        _ => format!("nothing can be told by place: {reason}"),
    }
}

/// A few minutes of the subspace's signals.
struct Sample {
    /// Each has about unit variance.
    signals: Training,
    /// Signals of nothing but sensor noise, of unit variance, from which its spectrum is known.
    noise: Rows<f32>,
    /// The variance of that noise in each of `signals`.
    noise_shares: Vec<f64>,
    rate_hz: f64,
}

impl Sample {
    fn mixed(&self, filters: &DMatrix<f64>) -> Rows<f32> {
        Weights::new(filters).times(self.signals.data.view())
    }

    /// `change` is applied to each signal first, and must be linear.
    fn spectra(&self, change: impl Fn(&mut [f64]) + Sync) -> Spectra {
        let [signals, noise] = [&self.signals.data, &self.noise].map(|rows| rows.iter().collect::<Vec<_>>());
        Spectra::new(&signals, &noise, &self.signals.segments, self.rate_hz, change)
    }

    fn signal(&self, values: &[f32]) -> Signal<'_> {
        Signal::new(values, &self.signals.segments, self.rate_hz)
    }
}

fn sources(
    channels: &[Channel],
    subspace: &Subspace,
    sample: &Sample,
    split: &Split,
    model: Option<&ChestModel>,
) -> Vec<DistantSource> {
    let filters = split.filters.select_rows(&split.interference);
    let sampled = sample.mixed(&filters);
    let waveforms = subtract::sources(channels, subspace, subspace.channel_filters(&filters, model));
    let source = |(row, signal): (usize, Samples)| {
        let values = sampled.row(row);
        let peak = values.iter().fold(0f32, |peak, x| peak.max(x.abs())).into();
        let pattern = split.pattern(split.interference[row]).data.into();
        DistantSource { signal, pattern, peak, kind: Disturbance::of(&sample.signal(values)) }
    };
    waveforms.into_iter().enumerate().map(source).collect()
}
