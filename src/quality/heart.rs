//! The quality of a cleaning where the heart is the signal: its beats, their groups, and the leak test.

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::cardiac::{CardiacFigures, Setting};
use super::leak::{Evidence, Leak};
use super::reference::{MAX_LOCKING, without_cooler};
use super::sample::Sample;
use super::{Corrections, Cursors, Figure};
use crate::cleaning::{Cleaner, Cleaning, Entry, Kind};
use crate::detect::beats::{
    BeatGroup, BeatTemplates, HeartShare, MAX_SHIFT_S, are_strokes, find_beats, group_beats, rings_on, sharpest_beats,
    shows_shapes,
};
use crate::detect::machines::{Cycles, find_machine};
use crate::detect::sources::ChestModel;
use crate::detect::{Averaged, Events, Signal, Signals, Window};
use crate::dsp::Layout;
use crate::linalg::{Weights, covariance, principal_components, symmetric_eigen};
use crate::rows::Rows;
use crate::stats::{quantile, ratio};
use crate::{Progress, Result, words};

/// Enough principal components to hold a heart, or a cooler and mains.
const LEADING: usize = 12;
/// Further groups are listed together.
const MAX_SHOWN_GROUPS: usize = 6;
/// With fewer beats the average before cleaning is mostly noise, and nothing can be compared with it.
const MIN_COMPARED_BEATS: usize = 5;
/// In times what is kept of a wave. It is large, so that it does not draw a loss towards none.
const MAX_EXPECTED_LOSS: f64 = 30.0;
/// A group's mark lies this near the peak at which its beat was found.
const SAME_BEAT_S: f64 = MAX_SHIFT_S + 0.01;

/// The beats of one shape.
pub struct Group {
    /// A letter, from A for the most common shape.
    pub name: char,
    pub times_s: Vec<f64>,
    pub averaged: Averaged,
    pub cursors: Cursors,
    /// Those that are measured on its averaged beat.
    pub figures: Vec<Figure>,
    /// For each channel, the noise between its beats.
    pub noise: Vec<f64>,
}

impl Group {
    /// Whether the beat that was found at this time is one of these.
    pub fn holds(&self, time_s: f64) -> bool {
        self.times_s.iter().any(|own_s| (own_s - time_s).abs() <= SAME_BEAT_S)
    }

    /// Such as "Group B, 12 beats".
    pub fn title(&self) -> String {
        format!("Group {}, {}", self.name, words::count(self.times_s.len(), "beat"))
    }
}

#[derive(Default)]
pub struct Heart {
    pub marks: Vec<usize>,
    pub groups: Vec<Group>,
    pub cooler: Option<Cycles>,
    pub leak: Option<Leak>,
    pub notes: Vec<String>,
    templates: BeatTemplates,
}

/// One sample of a cleaning.
pub struct Cleaned<'a> {
    pub cleaning: &'a Cleaning,
    pub sample: &'a Sample,
    /// Before and after.
    pub signals: [Signals<'a>; 2],
    pub removed: &'a Rows<f32>,
    pub components: Option<&'a Rows<f32>>,
    pub layout: Option<&'a Layout>,
    pub model: Option<&'a ChestModel>,
    /// Whether the channels are the sensors of an MCG.
    pub is_array: bool,
}

impl Heart {
    pub fn measure(of: &Cleaned, corrections: &Corrections, progress: &Progress) -> Result<Self> {
        let Cleaned { sample, signals, .. } = *of;
        let [kept_covariance, removed_covariance] = [signals[1].data, of.removed].map(covariance);
        let kept = principal_components(signals[1].data, &kept_covariance, LEADING);
        let removed = principal_components(of.removed, &removed_covariance, LEADING);
        // The components also show a heart that was rejected whole, and a cooler that was not rejected.
        let others = of.components.unwrap_or(&removed);
        let waveforms: Vec<Signal> =
            [&kept, others].into_iter().flat_map(|data| sample.signals(data).normalised()).collect();
        let cooler = find_machine(&waveforms);
        let near = near_signals(of, &kept, &kept_covariance);
        let beating = sample.signals(near.as_ref().unwrap_or(&kept));
        let (marks, shapes) = beats(of, beating, &waveforms, cooler.as_ref(), corrections);
        progress.reach(0.5)?;

        let mut notes = Vec::new();
        let mut groups = measure_groups(of, &marks, &shapes, cooler.as_ref(), sample.signals(&removed), &mut notes);
        let has_removal = removed_covariance.trace() > 0.0;
        if let Some(usual) = groups.first_mut().filter(|_| of.is_array && has_removal) {
            let prior = DMatrix::identity(removed.count(), removed.count()) / MAX_EXPECTED_LOSS.powi(2);
            let maps = symmetric_eigen(removed_covariance.clone()).1.columns(0, removed.count()).into();
            let share = HeartShare::of(signals[1], &kept_covariance, &removed, &shapes, &prior);
            share.inspect(|share| super::waves::sharpen(usual, share, &maps));
        }
        let removes_blindly = |entry: &Entry| match entry.kind().cleaner() {
            Some(cleaner) => !matches!(cleaner, Cleaner::FluxJumps | Cleaner::Environment),
            None => entry.kind() != Kind::Component,
        };
        let evidence = Evidence {
            kept: sample.signals(&kept),
            removed: sample.signals(&removed),
            kept_covariance: &kept_covariance,
            removed_covariance: &removed_covariance,
            parts: &sample.parts(of.cleaning, progress)?,
            has_other_removals: of
                .cleaning
                .entries
                .iter()
                .any(|entry| entry.removes_anything() && removes_blindly(entry)),
            groups: &shapes,
            beats: groups.first().map(|group| (&group.averaged.marks[..], group.averaged.window)),
            strokes: cooler.as_ref().map_or(&[], |cooler| &cooler.starts),
            model: of.model,
        };
        let leak = Leak::test(&evidence);
        notes.extend(leak.doubt.clone().filter(|_| leak.losses.is_empty() && (has_removal || !groups.is_empty())));
        let leak = (has_removal || leak.doubt.is_none()).then_some(leak);
        let templates = BeatTemplates::new(&shapes, &sample.segments, sample.rate_hz);
        Ok(Self { marks, groups, cooler, leak, notes, templates })
    }

    /// Takes the averaged beats of the cleaned channels out of both, which leaves their noise.
    pub fn subtract_beats(&self, [before, after]: &mut [Rows<f32>; 2]) {
        let rows: Vec<_> = before.iter_mut().zip(after.iter_mut()).collect();
        rows.into_par_iter().for_each(|(before, after)| {
            let rest = self.templates.rest(after);
            for ((before, after), rest) in before.iter_mut().zip(after).zip(rest) {
                *before += rest as f32 - *after;
                *after = rest as f32;
            }
        });
    }
}

/// The sources near the array, if the room hides the beats in the `kept` principal signals.
fn near_signals(of: &Cleaned, kept: &Rows<f32>, covariance: &DMatrix<f64>) -> Option<Rows<f32>> {
    let (model, signals) = (of.model?, of.sample.signals(kept));
    let marks = find_beats(signals).marks;
    (marks.is_empty() || are_strokes(signals, &marks)).then(|| {
        let (powers, axes) = symmetric_eigen(covariance.clone());
        let patterns = axes.columns(0, kept.count()).map_with_location(|_, k, x| x * powers[k].sqrt());
        let mixes = model.near_mixes(&patterns).map_with_location(|_, k, x| ratio(x, powers[k].sqrt()));
        Weights::new(&mixes).times(kept.view())
    })
}

/// Every beat, and those of each shape. Where noise hides the shapes, one component may still show the beats.
fn beats(
    of: &Cleaned,
    kept: Signals,
    waveforms: &[Signal],
    cooler: Option<&Cycles>,
    corrections: &Corrections,
) -> (Vec<usize>, Vec<BeatGroup>) {
    let sample = of.sample;
    let found =
        Some(find_beats(kept)).filter(|own| !(of.is_array && are_strokes(kept, &own.marks))).unwrap_or_default();
    let shows_shapes = !found.marks.is_empty() && shows_shapes(kept, &found.marks);
    let mut events = if shows_shapes {
        found
    } else {
        let candidates = waveforms.par_iter().filter(|signal| !(of.is_array && rings_on(signal)));
        Some(sharpest_beats(&candidates.cloned().collect::<Vec<_>>()))
            .filter(|own| !own.marks.is_empty())
            .unwrap_or(found)
    };
    if !shows_shapes && cooler.is_some_and(|cooler| cooler.locking(&events.marks, kept.rate_hz, 1.0) > MAX_LOCKING) {
        // These are the cooler's strokes.
        events = Events::default();
    }
    events.correct(&sample.places(&corrections.added_s), &sample.places(&corrections.dropped_s), kept);
    let marks = events.marks;
    let shapes =
        if shows_shapes { group_beats(kept, &marks, MAX_SHIFT_S) } else { vec![BeatGroup { marks: marks.clone() }] };
    (marks, shapes)
}

fn measure_groups(
    of: &Cleaned,
    marks: &[usize],
    shapes: &[BeatGroup],
    cooler: Option<&Cycles>,
    removed: Signals,
    notes: &mut Vec<String>,
) -> Vec<Group> {
    let window = |own: &[usize]| {
        let until_next = |&mark: &usize| {
            let next = marks.get(marks.partition_point(|&other| other <= mark + removed.samples(SAME_BEAT_S)))?;
            Some((next - mark) as f64)
        };
        Window::of_beat(quantile(own.iter().filter_map(until_next), 0.5) as usize, removed.rate_hz)
    };
    let usual = shapes.first().map_or(&[][..], |shape| &shape.marks);
    let cooled = cooler.and_then(|cooler| without_cooler(of.signals[0], usual, window(usual), cooler));
    let is_hidden = cooler.is_some() && cooled.is_none();
    let setting = Setting {
        signals: of.signals,
        cooled: cooled.as_ref(),
        removed,
        layout: of.layout,
        model: of.model,
        is_array: of.is_array,
    };
    let measure = |(index, shape): (usize, &BeatGroup)| {
        let can_compare = !is_hidden && (index == 0 || shape.marks.len() >= MIN_COMPARED_BEATS);
        let CardiacFigures { averaged, cursors, figures, noise } =
            CardiacFigures::new(&setting, &shape.marks, window(&shape.marks), can_compare)?;
        let times_s = shape.marks.iter().map(|&mark| of.sample.clock_s(mark)).collect();
        Some(Group { name: 'A', times_s, averaged, cursors, figures, noise })
    };
    let mut groups: Vec<Group> = shapes.par_iter().take(MAX_SHOWN_GROUPS).enumerate().filter_map(measure).collect();
    groups.iter_mut().zip('A'..).for_each(|(group, name)| group.name = name);

    if groups.is_empty() {
        notes.push(
            "No heartbeat was found, or only one. If there are any, remove the noise or mark them by hand.".into(),
        );
    } else if is_hidden {
        notes.push(
            "The cooler keeps step with the heart, so the average before cleaning cannot tell what was kept. \
             Go by the leak test."
                .into(),
        );
    }
    groups
}
