//! Display filters, as an EEG machine has them: a low cut of the first order, a high cut of the second, and a notch.
//!
//! They run forwards only, so waves have the shapes that readers know, and nothing rings before a spike. Each tile of a
//! fixed grid is filtered from some time before it, so a trace is the same whichever way its page was reached.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::dsp::{Biquad, Cascade, LANES, into_lanes, into_rows};
use crate::recording::{Channel, computed_in_tiles, read_block};
use crate::rows::Rows;
use crate::{Recording, words};

/// A tile holds about this many values.
const TILE_VALUES: usize = 40_000;
/// In time constants of the low cut: how long before a tile its filter starts.
const SETTLING: f64 = 8.0;
/// A cut-off this near to half the rate would change nothing that can be seen.
const MAX_CYCLES: f64 = 0.48;
/// A notch needs room for its own width only.
const MAX_NOTCH_CYCLES: f64 = 0.495;

#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct DisplayFilters {
    pub low_hz: Option<f64>,
    pub high_hz: Option<f64>,
    pub notch_hz: Option<f64>,
}

impl DisplayFilters {
    pub const LOW_CUTS_HZ: [f64; 9] = [0.05, 0.1, 0.16, 0.3, 0.5, 1.0, 1.6, 3.0, 5.0];
    pub const HIGH_CUTS_HZ: [f64; 8] = [15.0, 30.0, 35.0, 40.0, 50.0, 70.0, 100.0, 150.0];
    pub const NOTCHES_HZ: [f64; 2] = [50.0, 60.0];

    pub fn time_constant_s(low_hz: f64) -> f64 {
        1.0 / (TAU * low_hz)
    }

    /// Such as "low cut 1 Hz, high cut 70 Hz, no notch".
    pub fn describe(self) -> String {
        let words = |(name, hz): (&str, Option<f64>)| {
            hz.map_or(format!("no {name}"), |hz| format!("{name} {} Hz", words::decimal(hz, 3)))
        };
        [("low cut", self.low_hz), ("high cut", self.high_hz), ("notch", self.notch_hz)].map(words).join(", ")
    }

    /// Without a notch that this rate cannot hold.
    pub fn at_rate(self, rate_hz: f64) -> Self {
        Self { notch_hz: self.notch_hz.filter(|hz| (1e-7..MAX_NOTCH_CYCLES).contains(&(hz / rate_hz))), ..self }
    }

    /// Triggers and auxiliary channels stay as they are.
    pub fn apply(self, recording: &Recording) -> Recording {
        let mut filtered = recording.clone();
        for group in recording.signal_groups() {
            let channels = recording.pick(&group);
            let len = channels[0].len();
            let (sections, lead_in) = self.design(channels[0].rate_hz);
            if sections.is_empty() {
                continue;
            }
            let segments = recording.timeline.ranges(channels[0].rate_hz, len);
            let tile_len = (TILE_VALUES / group.len()).max(lead_in).max(1);
            let compute = move |tile| filter_tile(&channels, &segments, &sections, lead_in, tile);
            for (&index, samples) in group.iter().zip(computed_in_tiles(group.len(), len, tile_len, compute)) {
                filtered.channels[index].samples = samples;
            }
        }
        filtered
    }

    /// The notch that would take most of what these filters show in the first seconds, so that hum hides the signal.
    pub fn needed_notch_hz(self, leads: &Recording) -> Option<f64> {
        const SECONDS: f64 = 10.0;
        const MAX_POWER_LEFT: f64 = 0.2;
        let group = leads.signal_groups().into_iter().next()?;
        let first = &leads.channels[group[0]];
        let len = first.len().min((SECONDS * first.rate_hz) as usize);
        let powers = |notch_hz: Option<f64>| -> Vec<f64> {
            let filtered = Self { low_hz: self.low_hz.or(Some(1.0)), notch_hz, ..self }.apply(leads);
            read_block(&filtered.pick(&group), len / 2..len).iter().map(|row| row.iter().map(|x| x * x).sum()).collect()
        };
        let whole = powers(None);
        Self::NOTCHES_HZ.into_iter().find(|&hz| {
            let left = powers(Some(hz));
            2 * left.iter().zip(&whole).filter(|&(left, whole)| *left < MAX_POWER_LEFT * whole).count() > group.len()
        })
    }

    /// With the samples that it takes to settle.
    fn design(self, rate_hz: f64) -> (Vec<Biquad>, usize) {
        let usable = |hz: Option<f64>| hz.filter(|hz| (1e-7..MAX_CYCLES).contains(&(hz / rate_hz)));
        let mut cascade = Cascade::gentle(None, usable(self.high_hz), rate_hz);
        if let Some(hz) = self.at_rate(rate_hz).notch_hz {
            cascade.sections.extend(Cascade::notch(hz, rate_hz).sections.into_iter().take(2));
        }
        let mut lead_in = cascade.settling_len();
        let mut sections = cascade.sections;
        if let Some(hz) = usable(self.low_hz) {
            let warped = (PI * hz / rate_hz).tan();
            let gain = 1.0 / (1.0 + warped);
            sections.push(Biquad { b: [gain, -gain, 0.0], a: [(warped - 1.0) * gain, 0.0] });
            lead_in = lead_in.max((SETTLING * Self::time_constant_s(hz) * rate_hz) as usize);
        }
        (sections, lead_in)
    }
}

fn filter_tile(
    channels: &[Channel],
    segments: &[Range<usize>],
    sections: &[Biquad],
    lead_in: usize,
    tile: Range<usize>,
) -> Rows<f64> {
    let first = tile.start.saturating_sub(lead_in);
    let mut block = read_block(channels, first..tile.end);
    let reaching = &segments[segments.partition_point(|segment| segment.end <= first)..];
    let mut samples = Vec::new();
    for rows in block.slices_mut().chunks_mut(LANES) {
        for segment in reaching.iter().take_while(|segment| segment.start < tile.end) {
            let start = segment.start.max(first);
            samples.resize(segment.end.min(tile.end) - start, [0.0; LANES]);
            into_lanes(rows, start - first, &mut samples);
            run_forwards(sections, &mut samples);
            into_rows(&samples, rows, start - first);
        }
    }
    let mut out = Rows::zeros(channels.len(), tile.len());
    out.iter_mut().zip(block.iter()).for_each(|(to, row)| to.copy_from_slice(&row[tile.start - first..]));
    out
}

/// As if each lane had always had its first value. It starts anew after a missing sample.
fn run_forwards(sections: &[Biquad], samples: &mut [[f64; LANES]]) {
    let gain = sections.iter().map(Biquad::gain_at_dc).product::<f64>();
    let mut levels = [f64::NAN; LANES];
    let mut memories = vec![[[0.0; LANES]; 2]; sections.len()];
    for sample in samples {
        let is_missing = |values: &[f64; LANES]| values.iter().sum::<f64>().is_nan();
        if is_missing(&levels) || is_missing(sample) {
            for lane in 0..LANES {
                if levels[lane].is_nan() || sample[lane].is_nan() {
                    levels[lane] = sample[lane];
                    memories.iter_mut().flatten().for_each(|memory| memory[lane] = 0.0);
                }
            }
        }
        let mut x: [f64; LANES] = from_fn(|lane| sample[lane] - levels[lane]);
        for (Biquad { b, a }, [near, far]) in sections.iter().zip(&mut memories) {
            let y: [f64; LANES] = from_fn(|lane| b[0] * x[lane] + near[lane]);
            *near = from_fn(|lane| b[1] * x[lane] + far[lane] - a[0] * y[lane]);
            *far = from_fn(|lane| b[2] * x[lane] - a[1] * y[lane]);
            x = y;
        }
        *sample = from_fn(|lane| x[lane] + levels[lane] * gain);
    }
}
