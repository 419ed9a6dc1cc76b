//! The power of each side of the head over the whole recording, in which a seizure or sleep stands out.

use std::f32::consts::TAU;
use std::ops::Range;

use rayon::prelude::*;
use realfft::RealFftPlanner;

use super::{Montage, Side};
use crate::recording::{Channel, read_block};
use crate::rows::blocks;
use crate::stats::quantile;
use crate::{Progress, Recording, Result};

const MAX_COLUMNS: usize = 1200;
const WINDOW_S: f64 = 2.0;
/// More channels would add little to a mean.
const MAX_CHANNELS: usize = 16;

pub struct Spectrogram {
    pub highest_hz: f64,
    /// From level 0 to level 1.
    pub range_db: f32,
    /// "Left" and "Right", or "All" where there are no sides.
    pub panels: Vec<Panel>,
}

pub struct Panel {
    pub name: &'static str,
    /// Columns evenly over the clock's span, each with a level from 0 to 1 for each frequency, or empty in a gap.
    pub columns: Vec<Vec<f32>>,
}

impl Spectrogram {
    pub const HIGHEST_HZ: f64 = 25.0;

    /// Every second of the recording counts, so that a short seizure cannot fall between the columns.
    pub fn of(recording: &Recording, progress: &Progress) -> Result<Self> {
        progress.begin("Drawing the spectrogram")?;
        let groups = groups(recording);
        let channels: Vec<Channel> = groups.iter().flat_map(|(_, own)| own.clone()).collect();
        let Some(first) = channels.first() else {
            return Ok(Self { highest_hz: Self::HIGHEST_HZ, range_db: 0.0, panels: Vec::new() });
        };
        let size = ((WINDOW_S * first.rate_hz) as usize).clamp(8, 1 << 16).next_power_of_two();
        let step_hz = first.rate_hz / size as f64;
        let bins = ((Self::HIGHEST_HZ / step_hz) as usize).clamp(1, size / 2);
        let whole_s = recording.span_s();
        let count = ((whole_s.end - whole_s.start) as usize).clamp(1, MAX_COLUMNS);
        let edge_s = |column: usize| whole_s.start + (whole_s.end - whole_s.start) * column as f64 / count as f64;
        let segments = recording.timeline.ranges(first.rate_hz, first.len());
        let fft = RealFftPlanner::<f32>::new().plan_fft_forward(size);
        let taper: Vec<f32> = (0..size).map(|t| 0.5 - 0.5 * (TAU * t as f32 / size as f32).cos()).collect();
        let column = |column: usize| -> Result<Vec<Vec<f32>>> {
            let own = recording.timeline.samples_in(edge_s(column)..edge_s(column + 1), first.rate_hz, first.len());
            let windows = windows(own, &segments, size);
            let mut powers = vec![vec![0.0; bins]; channels.len()];
            let mut input = fft.make_input_vec();
            let mut spectrum = fft.make_output_vec();
            for window in &windows {
                progress.check()?;
                for (row, power) in read_block(&channels, window.clone()).iter().zip(&mut powers) {
                    let mean = row.iter().sum::<f64>() / size as f64;
                    input
                        .iter_mut()
                        .zip(row)
                        .zip(&taper)
                        .for_each(|((to, x), weight)| *to = (x - mean) as f32 * weight);
                    if mean.is_finite() && fft.process(&mut input, &mut spectrum).is_ok() {
                        power
                            .iter_mut()
                            .zip(&spectrum[1..])
                            .for_each(|(sum, bin)| *sum += bin.norm_sqr() / windows.len() as f32);
                    }
                }
            }
            let mut powers = powers.into_iter();
            let mean_db = |(_, own): &(&str, Vec<Channel>)| {
                let own: Vec<Vec<f32>> = powers.by_ref().take(own.len()).collect();
                let level =
                    |bin: usize| 10.0 * (own.iter().map(|power| power[bin]).sum::<f32>() / own.len() as f32).log10();
                (0..bins).map(level).filter(|_| !windows.is_empty()).collect()
            };
            Ok(groups.iter().map(mean_db).collect())
        };
        let mut columns: Vec<Vec<Vec<f32>>> = Vec::new();
        for batch in blocks(0..count, 32) {
            progress.advance(batch.start, count)?;
            columns.extend(batch.into_par_iter().map(column).collect::<Result<Vec<_>>>()?);
        }
        // One scale for both sides, so that they can be compared.
        let levels =
            || columns.iter().flatten().flatten().filter(|level| level.is_finite()).map(|&level| f64::from(level));
        let [low, high] = [0.03, 0.998].map(|share| quantile(levels(), share) as f32);
        let range_db = (high - low).max(1.0);
        let scaled = |levels: &[f32]| levels.iter().map(|level| ((level - low) / range_db).clamp(0.0, 1.0)).collect();
        let panel = |(place, (name, _)): (usize, &(&'static str, _))| Panel {
            name,
            columns: columns.iter().map(|column| scaled(&column[place])).collect(),
        };
        Ok(Self { highest_hz: bins as f64 * step_hz, range_db, panels: groups.iter().enumerate().map(panel).collect() })
    }
}

/// Windows of `size` that cover `range`, each within one segment.
fn windows(range: Range<usize>, segments: &[Range<usize>], size: usize) -> Vec<Range<usize>> {
    let around = |part: Range<usize>| {
        let middle = part.start.midpoint(part.end);
        let segment =
            segments.get(segments.partition_point(|segment| segment.end <= middle)).filter(|own| own.len() >= size)?;
        let start = middle.saturating_sub(size / 2).clamp(segment.start, segment.end - size);
        Some(start..start + size)
    };
    blocks(range, size).into_iter().filter_map(around).collect()
}

/// Good channels of one rate and unit.
fn groups(recording: &Recording) -> Vec<(&'static str, Vec<Channel>)> {
    let derivation = Montage::Longitudinal.derive(recording);
    let leads = derivation.apply(recording);
    let Some(main) = leads.signal_groups().into_iter().next() else { return Vec::new() };
    let like = &leads.channels[main[0]];
    let on = |side: Option<Side>| -> Vec<Channel> {
        let is_wanted = |&&index: &&usize| {
            let channel = &leads.channels[index];
            !channel.bad && channel.unit == like.unit && side.is_none_or(|side| derivation.leads[index].side == side)
        };
        let all: Vec<usize> = main.iter().filter(is_wanted).copied().collect();
        all.iter()
            .step_by(all.len().div_ceil(MAX_CHANNELS).max(1))
            .map(|&index| leads.channels[index].clone())
            .collect()
    };
    let sides = vec![("Left", on(Some(Side::Left))), ("Right", on(Some(Side::Right)))];
    let all = if sides.iter().all(|(_, own)| !own.is_empty()) { sides } else { vec![("All", on(None))] };
    all.into_iter().filter(|(_, own)| !own.is_empty()).collect()
}
