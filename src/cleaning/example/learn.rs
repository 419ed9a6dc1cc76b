//! The field and the waveform of the examples.

use std::ops::Range;
use std::sync::Arc;

use super::Example;
use super::limits::Limits;
use super::matching::Thinned;
use crate::cleaning::blocks::{Block, Sensors, drop_reference, drop_unconnected, within};
use crate::dsp::series::{add_scaled, correlation, covariance, dot, mix, overlap, whole};
use crate::linalg::symmetric_eigen;
use crate::rows::Rows;
use crate::stats::quantiles::{median, spread};
use crate::{Progress, Result};

/// Events are matched in the first of these bands, unless they stand out far better in the second.
const BANDS_HZ: [Range<f64>; 2] = [0.7..15.0, 10.0..60.0];
const FAST_HANDICAP: f32 = 3.0;
/// The matches this near to the first example refine it, in so many rounds. The others need less around them.
const HOME_S: f64 = 60.0;
const MAX_HOME_SAMPLES: usize = 12_000_000;
const ROUNDS: usize = 2;

pub struct Template {
    pub band_hz: Range<f64>,
    /// In the sensors' samples, on both sides of an event's centre.
    pub reach: usize,
    /// For each of the sensors: what it shows of the `wave`, which is thinned and of unit energy.
    pub pattern: Vec<f32>,
    pub wave: Vec<f32>,
    /// The recording's samples at the centres of the examples, and of the counter-examples with their epochs.
    pub given: Vec<usize>,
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
        let home_reach = ((HOME_S * sensors.rate_hz) as usize).min(MAX_HOME_SAMPLES / sensors.channels.len());
        let home = around(centre(&example.like_s[0]), home_reach.max(reach))?;
        let Some((band_hz, thinned)) = best_band(&home, &within(&first, &home.range), reach) else { return Ok(None) };

        let mut template = Self {
            band_hz,
            reach,
            pattern: Vec::new(),
            wave: Vec::new(),
            given: vec![centre(&example.like_s[0])],
            unlike: Vec::new(),
        };
        let mut given = vec![thinned.epoch(template.given[0])];
        for (span_s, is_like) in
            example.like_s[1..].iter().map(|own| (own, true)).chain(example.unlike_s.iter().map(|own| (own, false)))
        {
            let block = around(centre(span_s), 2 * reach)?;
            let near = Thinned::new(&block, template.band_hz.clone(), reach);
            // No two drags are centred alike.
            let tried = (centre(span_s).saturating_sub(reach / 2)..=centre(span_s) + reach / 2).step_by(near.step);
            let fits = tried.map(|at| (likeness(&near.epoch(at), &given[0]), at));
            let Some((fit, at)) = fits.max_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
            if !is_like {
                template.unlike.push((at, near.epoch(at)));
            } else if fit > Limits::MIN_EXAMPLE_LIKENESS {
                template.given.push(at);
                given.push(near.epoch(at));
            }
        }
        // A restless channel must not take the example over.
        let sizes: Vec<f32> = without_common(&thinned.data).iter().map(spread).collect();
        let usual = median(sizes.iter().copied()).max(f32::MIN_POSITIVE);
        let mut trust = vec![0.0; sensors.channels.len()];
        home.rows.iter().zip(sizes).for_each(|(&row, size)| trust[row] = (usual / size).min(1.0));
        template.average(given.iter(), &trust);
        for _ in 0..ROUNDS {
            let centres = template.matches_in(&thinned).into_iter().map(|own| home.range.start + own.centre);
            let matches: Vec<Rows<f32>> = centres.map(|centre| thinned.epoch(centre)).collect();
            template.average(matches.iter().chain(&given), &trust);
        }
        Ok(Some(template))
    }

    /// The one source that best explains the mean of the `epochs`, whatever the reference. Each row counts by its `trust`.
    fn average<'a>(&mut self, epochs: impl Iterator<Item = &'a Rows<f32>> + Clone, trust: &[f32]) {
        let share = (epochs.clone().count() as f32).recip();
        let Some(mut mean) = epochs.clone().next().map(|first| Rows::zeros(first.count(), first.len())) else { return };
        for epoch in epochs {
            mean.iter_mut().zip(epoch.iter()).for_each(|(sums, values)| add_scaled(sums, share, values));
        }
        let mut free = without_common(&mean);
        free.iter_mut().zip(trust).for_each(|(row, trust)| row.iter_mut().for_each(|value| *value *= trust));
        let (_, fields) = symmetric_eigen(covariance(&free, &whole(free.len())));
        self.wave = mix(&Vec::from_iter(fields.column(0).iter().map(|&weight| weight as f32)), &free);
        let size = dot(&self.wave, &self.wave).sqrt().max(f32::MIN_POSITIVE);
        self.wave.iter_mut().for_each(|value| *value /= size);
        self.pattern = mean.iter().map(|row| dot(row, &self.wave)).collect();
    }

    pub fn pattern_in(&self, block: &Block) -> Vec<f32> {
        block.rows.iter().map(|&row| self.pattern[row]).collect()
    }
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
    let mut free = rows.view().map(|value| value);
    if rows.count() >= Limits::MIN_CHANNELS {
        drop_reference(&mut free);
    }
    free
}

/// The correlation of two epochs, over all rows and times.
pub fn likeness(first: &Rows<f32>, second: &Rows<f32>) -> f32 {
    let [first, second] = [first, second].map(|epoch| without_common(epoch).slices().concat());
    correlation(&first, &second)
}
