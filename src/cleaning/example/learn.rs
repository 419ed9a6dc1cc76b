//! The field and the waveform of the examples.

use std::ops::Range;
use std::sync::Arc;

use super::Example;
use super::limits::Limits;
use super::matching::Thinned;
use crate::cleaning::blocks::{Block, Sensors, drop_reference, drop_unconnected, within};
use crate::dsp::series::{correlation, covariance, dot, mean, mix, overlap, whole};
use crate::linalg::symmetric_eigen;
use crate::rows::Rows;
use crate::stats::quantiles::{median, spread};
use crate::{Progress, Result};

/// Events are matched in the first of these bands, unless they stand out far better in the second.
const BANDS_HZ: [Range<f64>; 2] = [0.7..15.0, 10.0..60.0];
const FAST_HANDICAP: f32 = 3.0;
/// The matches this near to the first example refine it, in so many rounds.
const HOME_S: f64 = 90.0;
const MAX_HOME_SAMPLES: usize = 12_000_000;
const ROUNDS: usize = 4;

pub struct Template {
    pub band_hz: Range<f64>,
    /// In the sensors' samples, on both sides of an event's centre.
    pub reach: usize,
    /// For each of the sensors: what it shows of the `wave`, which is thinned and of unit energy.
    pub pattern: Vec<f32>,
    pub wave: Vec<f32>,
    /// The examples and the counter-examples: the recording's sample at the centre of each, and its epoch.
    pub like: Vec<(usize, Rows<f32>)>,
    pub unlike: Vec<(usize, Rows<f32>)>,
}

impl Template {
    /// `None` if these sensors show nothing in the first example.
    pub fn learn(example: &Example, sensors: &Arc<Sensors>, progress: &Progress) -> Result<Option<Self>> {
        let samples =
            |&[start_s, end_s]: &[f64; 2]| sensors.timeline.samples_in(start_s..end_s, sensors.rate_hz, sensors.len());
        let centre = |span_s: &[f64; 2]| samples(span_s).start.midpoint(samples(span_s).end);
        let around = |centre: usize, reach: usize| -> Result<Block> {
            let mut block =
                Block::around(sensors, centre.saturating_sub(reach)..(centre + reach).min(sensors.len()), progress)?;
            drop_unconnected(&mut block);
            Ok(block)
        };
        let (first, reach) = (samples(&example.like_s[0]), samples(&example.like_s[0]).len() / 2);
        let home_reach =
            ((HOME_S * sensors.rate_hz) as usize).min(MAX_HOME_SAMPLES / sensors.channels.len()).max(2 * reach);
        let middle = centre(&example.like_s[0]).min(sensors.len().saturating_sub(home_reach)).max(home_reach);
        let home = around(middle, home_reach)?;
        let Some((band_hz, thinned)) = best_band(&home, &within(&first, &home.range), reach) else { return Ok(None) };

        let like = vec![(centre(&example.like_s[0]), thinned.epoch(centre(&example.like_s[0])))];
        let mut template = Self { band_hz, reach, pattern: Vec::new(), wave: Vec::new(), like, unlike: Vec::new() };
        for (span_s, is_like) in
            example.like_s[1..].iter().map(|own| (own, true)).chain(example.unlike_s.iter().map(|own| (own, false)))
        {
            let block = around(centre(span_s), 2 * reach)?;
            let near = Thinned::new(&block, template.band_hz.clone(), reach);
            // No two drags are centred alike.
            let tried = (centre(span_s).saturating_sub(reach / 2)..=centre(span_s) + reach / 2).step_by(near.step);
            let fits = tried.map(|at| (likeness(&near.epoch(at), &template.like[0].1), at));
            let Some((fit, at)) = fits.max_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
            if !is_like {
                template.unlike.push((at, near.epoch(at)));
            } else if fit > Limits::MIN_EXAMPLE_LIKENESS {
                template.like.push((at, near.epoch(at)));
            }
        }
        // A restless channel must not take the example over.
        let sizes: Vec<f32> = without_common(&thinned.data).iter().map(spread).collect();
        let usual = median(sizes.iter().copied()).max(f32::MIN_POSITIVE);
        let mut trust = vec![0.0; sensors.channels.len()];
        home.rows.iter().zip(sizes).for_each(|(&row, size)| trust[row] = (usual / size).min(1.0));
        let given = Vec::from_iter(template.like.iter().map(|(_, epoch)| scaled(epoch, 1.0)));
        (template.pattern, template.wave) = source_of(&given, &trust);
        let own = template.pattern.clone();
        for _ in 0..ROUNDS {
            let matches = template.matches_in(&thinned);
            let usual = median(matches.iter().map(|own| own.size));
            let alike =
                matches.iter().map(|own| scaled(&thinned.epoch(home.range.start + own.centre), usual / own.size));
            let (pattern, wave) =
                source_of(&Vec::from_iter(alike.chain(given.iter().map(|epoch| scaled(epoch, 1.0)))), &trust);
            // The matches may correct a poor example, but not lead to something else.
            if likeness(&column(&pattern), &column(&own)).abs() < Limits::MIN_EXAMPLE_LIKENESS {
                break;
            }
            (template.pattern, template.wave) = (pattern, wave);
        }
        Ok(Some(template))
    }

    pub fn pattern_in(&self, block: &Block) -> Vec<f32> {
        block.rows.iter().map(|&row| self.pattern[row]).collect()
    }
}

fn scaled(epoch: &Rows<f32>, factor: f32) -> Rows<f32> {
    epoch.view().map(|value| factor * value)
}

fn column(field: &[f32]) -> Rows<f32> {
    Rows::from_fn(field.len(), 1, |row, _| field[row])
}

/// The field and the waveform that best explain the usual one of the `epochs`, whatever the reference. Each row counts
/// by its `trust`.
fn source_of(epochs: &[Rows<f32>], trust: &[f32]) -> (Vec<f32>, Vec<f32>) {
    // The mean of the middle half, which other artifacts at single events do not move.
    let middle = |row: usize, t: usize| {
        let mut values = Vec::from_iter(epochs.iter().map(|epoch| epoch.row(row)[t]));
        values.sort_by(f32::total_cmp);
        mean(&values[epochs.len() / 4..epochs.len() - epochs.len() / 4])
    };
    let usual = Rows::from_fn(epochs[0].count(), epochs[0].len(), middle);
    let mut free = without_common(&usual);
    free.iter_mut().zip(trust).for_each(|(row, trust)| row.iter_mut().for_each(|value| *value *= trust));
    let (_, fields) = symmetric_eigen(covariance(&free, &whole(free.len())));
    let mut wave = mix(&Vec::from_iter(fields.column(0).iter().map(|&weight| weight as f32)), &free);
    let size = dot(&wave, &wave).sqrt().max(f32::MIN_POSITIVE);
    wave.iter_mut().for_each(|value| *value /= size);
    (usual.iter().map(|row| dot(row, &wave)).collect(), wave)
}

fn best_band<'a>(home: &'a Block, example: &Range<usize>, reach: usize) -> Option<(Range<f64>, Thinned<'a>)> {
    let rise = |thinned: &Thinned| {
        let span = overlap(&(example.start / thinned.step..example.end / thinned.step), &(0..thinned.data.len()));
        let energy = |values: &[f32]| dot(values, values);
        let in_row = |row: &[f32]| energy(&row[span.clone()]) / median(row.chunks_exact(span.len()).map(energy));
        let is_whole = span.len() > 2;
        if is_whole { without_common(&thinned.data).iter().map(in_row).fold(0.0, f32::max) } else { 0.0 }
    };
    let [slow, fast] = BANDS_HZ.map(|band_hz| (band_hz.clone(), Thinned::new(home, band_hz, reach)));
    let [slow_rise, fast_rise] =
        [&slow, &fast].map(|(band_hz, thinned)| if 2.5 * band_hz.start < home.rate_hz { rise(thinned) } else { 0.0 });
    let best = if fast_rise > FAST_HANDICAP * slow_rise { fast } else { slow };
    (slow_rise.max(fast_rise) > 0.0).then_some(best)
}

/// Without what all rows share, which depends on the reference.
fn without_common(rows: &Rows<f32>) -> Rows<f32> {
    let mut free = scaled(rows, 1.0);
    if rows.count() >= Limits::MIN_CHANNELS {
        drop_reference(&mut free);
    }
    free
}

/// The correlation of two epochs, over all rows and times.
fn likeness(first: &Rows<f32>, second: &Rows<f32>) -> f32 {
    let [first, second] = [first, second].map(|epoch| without_common(epoch).slices().concat());
    correlation(&first, &second)
}
