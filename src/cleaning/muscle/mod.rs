//! Muscle: bursts, and tone that never rests. Nothing below 15 Hz changes.
//!
//! Where a muscle lies and how strong it is are measured above 45 Hz, where the brain is nearly silent. A Wiener
//! filter then takes that much out of each lower frequency, second by second. What rises above it is cerebral, and
//! stays: a spindle, drug-induced beta, or the fast activity of a seizure.

mod background;
mod bursts;
mod wiener;
mod windows;

use std::io;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use crate::cleaning::blocks::block::{Block, within};
use crate::cleaning::blocks::connected::drop_unconnected;
use crate::cleaning::blocks::sensors::Sensors;
use crate::cleaning::blocks::shelf::Shelf;
use crate::cleaning::blocks::tiles::{Model, Request};
use crate::cleaning::blocks::{Fit, Mark};
use crate::dsp::series::{Band, dot, overlap, ramp};
use crate::rows::Rows;
use crate::words;
use background::{Background, Kept};
use windows::Windows;

/// Below this rate no band is free of the brain's rhythms.
const MIN_RATE_HZ: f64 = 90.0;
const MIN_DURATION_S: f64 = 6.0;
/// All below this is filtered out before the windows are cut, so that it cannot leak into their spectra.
const SLOW_HZ: f64 = 8.0;
const SETTLING_S: f64 = 0.5;
/// The filter for bursts fades in and out over this time, outside the burst.
const FADE_S: f64 = 0.2;
/// The root mean square, in µV, that some second of a burst must lose for it to count.
const MIN_REMOVED_SIZE: f32 = 1.0;

#[derive(Debug)]
struct Muscle {
    windows: Arc<Windows>,
    background: Kept,
    bursts: Vec<Range<usize>>,
    rate_hz: f64,
}

pub fn fit(sensors: &Sensors, block: &mut Block, shelf: &Shelf) -> Fit {
    if block.rate_hz < MIN_RATE_HZ {
        return Fit::skipping(format!("below {MIN_RATE_HZ} samples a second it cannot be told from the brain"));
    }
    drop_unconnected(sensors, block);
    if block.training_s() < MIN_DURATION_S {
        return Fit::skipping(format!("there are fewer than {MIN_DURATION_S} s to learn from"));
    }
    let windows = Windows::shared(block.rate_hz);
    let activity = bursts::find(block, windows.evidence_hz.clone());
    if block.is_cancelled() {
        return Fit::default();
    }
    keep_fast(block);
    let Some(background) = Background::learn(sensors, block, &windows, &activity) else {
        return Fit::skipping("no unbroken second is calm enough to learn the background from");
    };
    let is_muscle = |mark: &Mark| holds_muscle(&mark.range, block, &windows, &background);
    let (mut marks, others): (Vec<Mark>, Vec<Mark>) = activity.marks.into_par_iter().partition(is_muscle);
    let hz = words::decimal(windows.evidence_hz.start, 0);
    let notes = Vec::from_iter((others.len() > marks.len().max(2)).then(|| {
        format!(
            "Most bursts of fast activity were left in, since too little of them lies above {hz} Hz to show muscle."
        )
    }));
    let bursts: Vec<Range<usize>> = marks.iter().map(|mark| mark.range.clone()).collect();
    marks.extend(background.tone.as_ref().map(|tone| Mark {
        range: 0..block.len(),
        rows: tone.rows.clone(),
        reason: "steady muscle tone",
        size: tone.size,
        is_left_in: false,
    }));
    if marks.is_empty() && background.is_low_passed {
        return Fit::skipping(format!("it is measured above {hz} Hz, and those frequencies have been filtered out"));
    } else if marks.is_empty() {
        return Fit { notes, ..Fit::default() };
    }
    let model = Muscle { windows, background: Kept::new(background, shelf), bursts, rate_hz: block.rate_hz };
    Fit { model: Some(Box::new(model)), marks, notes, ..Fit::default() }
}

fn keep_fast(block: &mut Block) {
    Band::new(SLOW_HZ..f64::INFINITY, block.rate_hz).apply(&mut block.data, &block.segments);
}

/// Whether the filter would take anything out of a burst. One that it leaves alone must not be listed as removed.
fn holds_muscle(burst: &Range<usize>, block: &Block, windows: &Windows, background: &Background) -> bool {
    let fast = &block.data;
    let is_active = |centre: usize| {
        wiener::of_burst(&windows.spectra(fast, centre), windows, background).is_some_and(|bands| {
            let power = |row: usize| bands.iter().map(|band| dot(band.row(row), band.row(row))).sum::<f32>() / 2.0;
            (0..fast.count()).any(|row| power(row) > MIN_REMOVED_SIZE.powi(2))
        })
    };
    let centres = std::iter::once(burst.start.midpoint(burst.end)).chain(burst.clone().step_by(windows.len).skip(1));
    centres.take_while(|_| !block.is_cancelled()).any(is_active)
}

impl Muscle {
    /// From 0 between the bursts to 1 within them.
    fn gate(&self, range: &Range<usize>) -> Vec<f32> {
        let fade = (FADE_S * self.rate_hz) as usize;
        let mut gate = vec![0.0f32; range.len()];
        for burst in &self.bursts {
            for t in overlap(&(burst.start.saturating_sub(fade)..burst.end + fade), range) {
                let distance = burst.start.saturating_sub(t).max((t + 1).saturating_sub(burst.end));
                gate[t - range.start] = gate[t - range.start].max(ramp(1.0 - distance as f32 / fade as f32));
            }
        }
        gate
    }
}

impl Model for Muscle {
    fn changes(&self, row: usize) -> bool {
        !self.bursts.is_empty() || self.background.tone.as_ref().is_some_and(|tone| tone.rows.contains(&row))
    }

    fn reads_input(&self) -> bool {
        true
    }

    fn removed(&self, request: &Request) -> io::Result<Option<Rows<f32>>> {
        let gate = self.gate(&request.range);
        let tone = self.background.tone.as_ref();
        if tone.is_none() && gate.iter().all(|&open| open == 0.0) {
            return Ok(None);
        }
        let windows = &self.windows;
        let background = self.background.fetch()?;
        let count = self.background.count;
        let (mut input, start) = request.input(0..count, windows.len + (SETTLING_S * self.rate_hz) as usize);
        keep_fast(&mut input);
        let mut removed = request.zeros();
        let hop = windows.len / 2;
        for centre in (request.range.start / hop..=request.range.end.div_ceil(hop)).map(|index| index * hop) {
            let span = overlap(&(centre.saturating_sub(hop)..centre + hop), &request.range);
            let targets = within(&span, &request.range);
            let gate = &gate[targets.clone()];
            let has_burst = gate.iter().any(|&open| open > 0.0);
            let tone = tone.filter(|_| gate.iter().any(|&open| open < 1.0));
            if !has_burst && tone.is_none() {
                continue;
            }
            let spectra = windows.spectra(&input.data, centre - start);
            let first = span.start + hop - centre;
            let mut add = |muscle: &[Rows<f32>], rows: &[usize], weight: &dyn Fn(f32) -> f32| {
                let weights: Vec<f32> = gate.iter().map(|&open| weight(open)).collect();
                windows.for_each_signal(muscle, rows, |row, signal| {
                    let values = signal[first..].iter().zip(&weights).map(|(value, weight)| value * weight);
                    removed.row_mut(row)[targets.clone()].iter_mut().zip(values).for_each(|(sum, x)| *sum += x);
                });
            };
            if has_burst && let Some(muscle) = wiener::of_burst(&spectra, windows, &background) {
                add(&muscle, &(0..count).collect::<Vec<_>>(), &|open| open);
            }
            if let Some(tone) = tone
                && let Some(muscle) = wiener::of_tone(&spectra, windows, &background, tone)
            {
                add(&muscle, &tone.rows, &|open| 1.0 - open);
            }
        }
        Ok(Some(removed))
    }
}
