//! Filtering the bursts, and the tone between them.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use super::Muscle;
use super::background::{Background, ShelvedBackground};
use super::wiener::Window;
use super::windows::Windows;
use crate::cleaning::blocks::{Block, Prepared, Request, Shelf, within};
use crate::cleaning::{Kind, Strength};
use crate::dsp::series::{Band, around, overlap, ramp};
use crate::rows::Rows;

/// All below this is filtered out before the windows are cut, so that it cannot leak into their spectra.
const SLOW_HZ: f64 = 8.0;
const SETTLING_S: f64 = 0.5;
/// The filter for bursts fades in and out over this time, outside the burst.
const FADE_S: f64 = 0.2;
/// The same beside a spike.
const SPIKE_FADE_S: f64 = 0.02;
/// What lasts is measured over this many windows on both sides, which is about 2 s.
const NEAR_WINDOWS: usize = 8;

#[derive(Debug)]
pub struct Filter {
    windows: Arc<Windows>,
    background: ShelvedBackground,
    bursts: Vec<Range<usize>>,
    spikes: Vec<Range<usize>>,
    transients: Vec<Range<usize>>,
    tone_rows: Vec<usize>,
    rate_hz: f64,
}

pub fn keep_fast(block: &mut Block) {
    let segments = block.segments.clone();
    Band::new(SLOW_HZ..f64::INFINITY, block.rate_hz).apply(block.data_mut(), &segments);
}

impl Filter {
    pub fn new(muscle: &Muscle, background: Background, block: &Block, shelf: &Shelf) -> Self {
        Self {
            windows: Windows::shared(block.rate_hz),
            background: background.put_on(shelf),
            bursts: muscle.bursts.clone(),
            spikes: muscle.spikes.clone(),
            transients: muscle.transients.clone(),
            tone_rows: muscle.tone.iter().flat_map(|tone| tone.rows.clone()).collect(),
            rate_hz: block.rate_hz,
        }
    }

    /// From 0 between the wanted `spans` to 1 within them.
    fn gate(
        &self,
        spans: &[Range<usize>],
        fade_s: f64,
        range: &Range<usize>,
        is_wanted: impl Fn(&Range<usize>) -> bool,
    ) -> Vec<f32> {
        let fade = ((fade_s * self.rate_hz) as usize).max(1);
        let mut gate = vec![0.0f32; range.len()];
        for span in spans {
            let reached = overlap(&(span.start.saturating_sub(fade)..span.end + fade), range);
            for t in Some(reached).filter(|reached| !reached.is_empty() && is_wanted(span)).into_iter().flatten() {
                let distance = span.start.saturating_sub(t).max((t + 1).saturating_sub(span.end));
                gate[t - range.start] = gate[t - range.start].max(ramp(1.0 - distance as f32 / fade as f32));
            }
        }
        gate
    }

    /// Silences the spikes in `rows`, which hold the samples from `start` on.
    fn skip_spikes(&self, rows: &mut Rows<f32>, start: usize, request: &Request) {
        let range = start..start + rows.len();
        let spikes = self.gate(&self.spikes, SPIKE_FADE_S, &range, |own| request.strength(own) != Strength::Strong);
        let listed =
            self.gate(&self.transients, SPIKE_FADE_S, &range, |own| !request.removes(Kind::SharpTransient, own));
        let left: Vec<f32> = spikes.iter().zip(listed).map(|(spike, listed)| 1.0 - spike.max(listed)).collect();
        rows.iter_mut().for_each(|row| row.iter_mut().zip(&left).for_each(|(value, left)| *value *= left));
    }
}

impl Prepared for Filter {
    fn changes(&self, kind: Kind, row: usize) -> bool {
        if kind == Kind::MuscleTone { self.tone_rows.contains(&row) } else { !self.bursts.is_empty() }
    }

    fn reads_input(&self) -> bool {
        true
    }

    fn removed(&self, request: &Request) -> io::Result<Option<Rows<f32>>> {
        let in_bursts =
            self.gate(&self.bursts, FADE_S, &request.range, |burst| request.removes(Kind::MuscleBurst, burst));
        // A burst that is kept keeps its tone too, since the two cannot be told apart there.
        let has_tone = !self.tone_rows.is_empty() && request.removes_throughout(Kind::MuscleTone);
        let in_any = self.gate(&self.bursts, FADE_S, &request.range, |_| true);
        let between = Vec::from_iter(in_any.iter().map(|open| (1.0 - open) * f32::from(has_tone)));
        let is_open = |gate: &[f32]| gate.iter().any(|&open| open > 0.0);
        if !is_open(&in_bursts) && !is_open(&between) {
            return Ok(None);
        }
        let windows = &self.windows;
        let hop = windows.len / 2;
        let background = self.background.fetch()?;
        // What is read must not depend on what the user keeps.
        let mut reached =
            request.range.clone().zip(&in_any).filter(|(_, open)| **open > 0.0 || !self.tone_rows.is_empty());
        let from = reached.next().map_or(request.range.start, |(t, _)| t);
        let reached = from..reached.next_back().map_or(from, |(t, _)| t) + 1;
        let (mut input, start) =
            request.input_around(&reached, (NEAR_WINDOWS + 2) * hop + (SETTLING_S * self.rate_hz) as usize);
        keep_fast(&mut input);
        self.skip_spikes(input.data_mut(), start, request);
        let mut removed = request.zeros();
        let all_rows: Vec<usize> = (0..removed.count()).collect();
        let is_filtered = |t: &usize| in_bursts[t - request.range.start] + between[t - request.range.start] > 0.0;
        let mut filtered = request.range.clone().filter(is_filtered);
        let first = filtered.next().unwrap_or(request.range.start);
        let (first, last) = (first / hop, (filtered.next_back().unwrap_or(first) + 1).div_ceil(hop));
        let earliest = first.saturating_sub(NEAR_WINDOWS);
        let spectra_at = |index: usize| windows.spectra(&input.data, index * hop - start);
        let spectra: Vec<Vec<Rows<f32>>> = (earliest..=last + NEAR_WINDOWS).map(spectra_at).collect();
        for index in first..=last {
            let centre = index * hop;
            let span = overlap(&(centre.saturating_sub(hop)..centre + hop), &request.range);
            let targets = within(&span, &request.range);
            let [in_bursts, between] = [&in_bursts, &between].map(|gate| &gate[targets.clone()]);
            if !is_open(in_bursts) && !is_open(between) {
                continue;
            }
            let window = Window {
                spectra: &spectra[index - earliest],
                near: &spectra[around(index - earliest, NEAR_WINDOWS, NEAR_WINDOWS, spectra.len())],
                strength: request.strength(&(centre.saturating_sub(hop)..centre + hop)),
            };
            let mut add = |muscle: Option<Vec<Rows<f32>>>, rows: &[usize], gate: &[f32]| {
                let Some(muscle) = muscle else { return };
                windows.for_each_signal(&muscle, rows, |row, signal| {
                    let values = signal[span.start + hop - centre..].iter().zip(gate).map(|(value, open)| value * open);
                    removed.row_mut(row)[targets.clone()].iter_mut().zip(values).for_each(|(sum, x)| *sum += x);
                });
            };
            if is_open(in_bursts) {
                add(window.muscle(None, windows, &background), &all_rows, in_bursts);
            }
            if is_open(between) {
                add(window.muscle(background.tone_directions.as_ref(), windows, &background), &self.tone_rows, between);
            }
        }
        self.skip_spikes(&mut removed, request.range.start, request);
        Ok(Some(removed))
    }
}
