//! Which directions of the subspace are the environment's.
//!
//! Each test proposes uncorrelated sources among what the tests before it have left, and takes those that it is sure
//! of. Only the environment's span matters: its sources need not be told from each other.

use nalgebra::DMatrix;

use super::empty_room::RoomSpan;
use super::limits::Limits;
use super::refine::refine;
use super::split::Split;
use super::subspace::{Sample, Subspace};
use crate::cleaning::Kind;
use crate::detect::beats::{BeatGroup, are_strokes, find_beat_groups, sharp_peaks, shows_heartbeat};
use crate::detect::machines::find_machines;
use crate::detect::sources::{ChestModel, Location, is_reference};
use crate::detect::{Signal, Signals};
use crate::recording::Channel;
use crate::separation::{Lags, Training, sobi_rotation};
use crate::stats::{energy, ratio};
use crate::{Progress, Result};

const LAGS_S: f64 = 0.35;
const LAG_COUNT: usize = 60;
const MAX_PASSES: usize = 4;
const QRS_HALF_WIDTH_S: f64 = 0.09;

/// A source that may be the heart's.
pub struct Doubt {
    pub source: usize,
    pub kind: Kind,
    pub evidence: String,
}

pub struct Search<'a> {
    pub channels: &'a [Channel],
    pub subspace: &'a Subspace,
    pub sample: &'a Sample,
    pub room: Option<&'a RoomSpan>,
    pub progress: &'a Progress,
}

impl Search<'_> {
    /// All that the tests find, refined.
    pub fn split(&self, model: Option<&ChestModel>) -> Result<Split> {
        let mut split = Split::new(self.subspace);
        // Refining can bring a source to light that was mixed with the heart.
        for _ in 0..MAX_PASSES {
            let known = split.interference.len();
            self.take_more(&mut split, model)?;
            if split.interference.len() == known {
                break;
            }
            refine(&mut split, self.sample, model, self.progress)?;
        }
        Ok(split)
    }

    fn take_more(&self, split: &mut Split, model: Option<&ChestModel>) -> Result<()> {
        let known = split.interference.len();
        let location = |split: &Split, source: usize| model.map(|model| model.locate(&split.pattern(source)));
        let is_near = |split: &Split, source: usize| location(split, source) == Some(Location::Chest);
        let is_distant = |split: &Split, source: usize| {
            let is_referenced = self.reference_gain(split, source) >= Limits::MIN_REFERENCE_GAIN;
            location(split, source) == Some(Location::Distant) || (is_referenced && !is_near(split, source))
        };
        // By chance, a weak source's pattern holds much of a strong one's. It waits until that is refined away.
        let take_strong = |split: &mut Split| {
            let found: Vec<usize> = split.kept.iter().copied().filter(|&source| is_distant(split, source)).collect();
            let largest =
                found.iter().chain(&split.interference[known..]).map(|&source| split.size(source)).fold(0.0, f64::max);
            split.take(|split, source| {
                found.contains(&source) && split.size(source) >= Limits::MIN_TRUSTED_SIZE * largest
            });
        };
        if let Some(room) = self.room.filter(|_| known == 0) {
            split.diagonalise(&split.kept.clone(), |patterns| room.outside_form(patterns));
            let within = room.holding(&split.patterns);
            split.take(|_, source| within.contains(&source));
        }
        if let Some(model) = model {
            split.diagonalise(&split.kept.clone(), |patterns| model.roughness_form(patterns));
            split.take(|split, source| model.is_rough(&split.pattern(source), 0));
            let companions = split.interference.len();
            split.take(|split, source| model.is_rough(&split.pattern(source), companions));
        }

        // Smooth sources are told apart by their signals. Mixed, their uniform parts could cancel and look near.
        self.separate(split, &split.kept.clone())?;
        take_strong(split);
        if split.kept.iter().any(|&source| !is_near(split, source)) {
            let certain = self.certain_sources(split);
            split.take(|split, source| certain.contains(&source) && !is_near(split, source));
        }

        // These find a source whose spectrum is too like the heart's for that.
        if self.channels.iter().any(is_reference) {
            split.diagonalise(&split.kept.clone(), |patterns| self.mean_power(patterns, true));
            take_strong(split);
        }
        if let Some(model) = model {
            split.diagonalise(&split.kept.clone(), |patterns| model.distant_form(patterns));
            split.take(|split, source| model.is_unlike_chest(&split.pattern(source)));
        }
        Ok(())
    }

    /// The quadratic form of the patterns' mean power, in the reference sensors or in the others.
    fn mean_power(&self, patterns: &DMatrix<f64>, in_references: bool) -> DMatrix<f64> {
        let rows: Vec<usize> =
            (0..self.channels.len()).filter(|&row| is_reference(&self.channels[row]) == in_references).collect();
        let own = patterns.select_rows(&rows).map_with_location(|k, _, x| x * self.channels[rows[k]].unit.factor());
        own.tr_mul(&own) / rows.len().max(1) as f64
    }

    /// Its size in the reference sensors over that in the others; 0 without any.
    fn reference_gain(&self, split: &Split, source: usize) -> f64 {
        let pattern = split.patterns.select_columns(&[source]);
        ratio(self.mean_power(&pattern, true)[0], self.mean_power(&pattern, false)[0]).sqrt()
    }

    /// The kept sources that are large, and not shown to be in the chest.
    pub fn unclear(&self, split: &Split, model: &ChestModel) -> Vec<Doubt> {
        let largest = split.kept.iter().map(|&source| split.size(source)).fold(0.0, f64::max);
        let is_unclear = |&&source: &&usize| {
            split.size(source) > Limits::MIN_NOTABLE_SIZE * largest
                && model.locate(&split.pattern(source)) != Location::Chest
        };
        let evidence = "Its field is neither clearly that of a source in the chest, nor of one outside it.";
        let doubt = |&source: &usize| Doubt { source, kind: Kind::UnclearSource, evidence: evidence.into() };
        split.kept.iter().filter(is_unclear).map(doubt).collect()
    }

    /// Among the kept ones: those whose signal no heart could make.
    fn certain_sources(&self, split: &Split) -> Vec<usize> {
        let rows = self.sample.mixed(&split.filters.select_rows(&split.kept));
        let waveforms: Vec<Signal> = rows.iter().map(|row| self.sample.signal(row)).collect();
        let found: Vec<_> = split.kept.iter().copied().zip(find_machines(&waveforms)).collect();
        let power = |source: usize| split.size(source).powi(2);
        let others: f64 = found.iter().filter(|(_, machine)| machine.is_none()).map(|(source, _)| power(*source)).sum();
        let certain = found.into_iter().filter(|&(source, machine)| {
            let is_pure = |purity: f64| (1.0 - purity) * power(source) <= Limits::MAX_IMPURITY * others;
            machine.is_some_and(|machine| !self.subspace.is_crowded || is_pure(machine.purity))
        });
        certain.map(|(source, _)| source).collect()
    }

    /// Turns some uncorrelated sources into those that SOBI finds among them.
    pub fn separate(&self, split: &mut Split, sources: &[usize]) -> Result<()> {
        if sources.len() < 2 {
            return Ok(());
        }
        let data = self.sample.mixed(&split.filters.select_rows(sources));
        let white = Training { data, segments: self.sample.signals.segments.clone() };
        let longest = white.segments.iter().map(|segment| segment.len()).max().unwrap_or(0);
        let reach = ((LAGS_S * self.sample.rate_hz) as usize).min(longest / 4).clamp(1, 2000);
        let rotation = sobi_rotation(&white, &Lags::spread(reach, LAG_COUNT), &self.progress.quiet())?;
        split.rotate(sources, &rotation.transpose());
        Ok(())
    }

    /// Makes the environment's sources ones that can be named, the strongest first. Their sum stays the same.
    pub fn separate_interference(&self, split: &mut Split) -> Result<()> {
        let mut interference = split.interference.clone();
        split.make_principal(&interference);
        self.separate(split, &interference)?;
        interference.sort_by(|&a, &b| split.size(b).total_cmp(&split.size(a)));
        split.interference = interference;
        Ok(())
    }

    /// Wrong positions make a heart look rough. They are believed only if something is in the chest, and if QRS
    /// complexes are either there or nowhere.
    pub fn finds_heart_in_chest(&self, split: &Split, model: &ChestModel) -> bool {
        let near: Vec<usize> = split
            .kept
            .iter()
            .copied()
            .filter(|&source| model.locate(&split.pattern(source)) == Location::Chest)
            .collect();
        let has_qrs = |sources: &[usize]| {
            let rows = self.sample.mixed(&split.filters.select_rows(sources));
            rows.iter().any(|row| shows_heartbeat(&self.sample.signal(row)))
        };
        !near.is_empty() && (has_qrs(&near) || !has_qrs(&split.interference))
    }

    /// The last guard: keeps whatever has turned out to be near or to beat with the heart, and says what that was.
    pub fn return_heart(&self, split: &mut Split, groups: &[BeatGroup], model: Option<&ChestModel>) -> Vec<Doubt> {
        let kept_power: f64 = split.kept.iter().map(|&source| split.size(source).powi(2)).sum();
        let mut doubts = Vec::new();
        for source in std::mem::take(&mut split.interference) {
            let row = self.sample.mixed(&split.filters.select_rows(&[source]));
            let signal = self.sample.signal(row.row(0));
            let place = model.map(|model| model.place(&split.pattern(source)));
            if let Some(place) = place.filter(|place| place.location == Location::Chest) {
                doubts.push(Doubt {
                    source,
                    kind: Kind::SourceInChest,
                    evidence: format!("It lies {}.", place.describe()),
                });
            } else if beat_power(&signal, groups) * split.size(source).powi(2) > Limits::MIN_BEAT_POWER * kept_power {
                let evidence = "It seems to lie outside the chest, but it shows a QRS complex.".into();
                doubts.push(Doubt { source, kind: Kind::SourceWithBeats, evidence });
            } else {
                split.interference.push(source);
            }
        }
        doubts
    }

    pub fn beat_groups(&self, split: &Split, model: Option<&ChestModel>) -> Vec<BeatGroup> {
        if split.kept.is_empty() {
            return Vec::new();
        }
        let near = split.near_signals(model, self.sample);
        let signals = Signals { data: &near, segments: &self.sample.signals.segments, rate_hz: self.sample.rate_hz };
        let groups = find_beat_groups(signals);
        if groups.first().is_some_and(|usual| are_strokes(signals, &usual.marks)) { Vec::new() } else { groups }
    }

    /// The places of the sensors that are wired backwards.
    pub fn reversed(&self, split: &Split, model: &ChestModel) -> Vec<usize> {
        let is_clear = |&source: &usize| {
            split.size(source) >= Limits::MIN_SIZE_FOR_SIGNS
                && model.locate(&split.pattern(source)) != Location::Distant
        };
        let near = Vec::from_iter(split.kept.iter().copied().filter(is_clear));
        let mut found = model.reversed(&split.patterns.select_columns(&near));
        found.retain(|&place| !self.channels[place].is_trusted);
        found
    }
}

/// The share of a signal's power that is a QRS complex. A frame may ring in step with a paced heart, but it rings on.
fn beat_power(signal: &Signal, groups: &[BeatGroup]) -> f64 {
    let Some(usual) = groups.first().filter(|group| group.marks.len() >= Limits::MIN_BEATS) else { return 0.0 };
    let Some((sharp, ..)) = sharp_peaks(signal) else { return 0.0 };
    let reach = signal.samples(QRS_HALF_WIDTH_S);
    let around =
        |&mark: &usize| energy(&sharp.values[mark.saturating_sub(reach)..(mark + reach).min(sharp.values.len())]);
    let in_beats: f64 = groups.iter().flat_map(|group| &group.marks).map(around).sum();
    let is_brief = in_beats > Limits::MIN_QRS_SHARE * energy(&sharp.values);
    let follows =
        is_brief && sharp.locked_share(&usual.marks, QRS_HALF_WIDTH_S, QRS_HALF_WIDTH_S) > Limits::MAX_BEAT_SHARE;
    if follows { in_beats / sharp.values.len() as f64 } else { 0.0 }
}
