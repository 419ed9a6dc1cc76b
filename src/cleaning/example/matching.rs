//! Where a block holds both the field and the waveform of a template.

use std::ops::Range;

use nalgebra::DVector;

use super::learn::Template;
use super::limits::Limits;
use super::subtract::background;
use crate::cleaning::blocks::Block;
use crate::dsp::series::{Band, around, correlation, covariance, dot, loaded, mix, peaks};
use crate::rows::Rows;

/// A band is thinned to about this many samples for each cycle of its upper edge.
const SAMPLES_PER_CYCLE: f64 = 5.0;
/// Of the covariance's diagonal. It is large, since a few examples give the field only roughly.
const LOADING: f64 = 0.5;
/// Matches lie at least this far apart, or as far as an event reaches if that is less.
const MIN_SPACING_S: f64 = 0.3;

/// A block in one band, at a rate that is just enough.
pub struct Thinned<'a> {
    block: &'a Block,
    pub data: Rows<f32>,
    /// The block's samples for each of these.
    pub step: usize,
    /// Of an event, on both sides of its centre.
    reach: usize,
}

pub struct Match {
    /// In the block's samples.
    pub centre: usize,
    /// In times the template's.
    pub size: f32,
    /// The correlation of the fields times that of the waveforms.
    pub likeness: f32,
}

impl<'a> Thinned<'a> {
    /// `reach` is in the block's samples.
    pub fn new(block: &'a Block, band_hz: Range<f64>, reach: usize) -> Self {
        let step = ((block.rate_hz / (SAMPLES_PER_CYCLE * band_hz.end)) as usize).max(1);
        let data = block.thinned(&Band::gentle(band_hz, block.rate_hz), step);
        Self { block, data, step, reach: (reach / step).max(1) }
    }

    /// Around a sample of the recording, with a row for each of the sensors. What the block lacks is zero.
    pub fn epoch(&self, centre: usize) -> Rows<f32> {
        let mut epoch = Rows::zeros(self.block.sensors.channels.len(), 2 * self.reach + 1);
        let centre = centre.saturating_sub(self.block.range.start) / self.step;
        let span = around(centre, self.reach, self.reach, self.data.len());
        for (values, &row) in self.data.iter().zip(&self.block.rows) {
            epoch.row_mut(row)[self.reach.saturating_sub(centre)..][..span.len()]
                .copy_from_slice(&values[span.clone()]);
        }
        epoch
    }
}

impl Template {
    pub fn matches(&self, block: &Block) -> Vec<Match> {
        self.matches_in(&Thinned::new(block, self.band_hz.clone(), self.reach))
    }

    pub(super) fn matches_in(&self, thinned: &Thinned) -> Vec<Match> {
        let block = thinned.block;
        let given = self.like.iter().map(|(centre, _)| *centre).filter(|centre| block.range.contains(centre));
        // The first round finds most events, which the second no longer takes for background.
        let rough = self.search(thinned, given.map(|centre| centre - block.range.start));
        self.search(thinned, rough.iter().map(|own| own.centre))
    }

    fn search(&self, thinned: &Thinned, known: impl Iterator<Item = usize>) -> Vec<Match> {
        let Thinned { block, ref data, step, reach } = *thinned;
        let busy = known.map(|centre| around(centre, self.reach, self.reach, block.len()));
        let calm = background(block, busy).into_iter().map(|span| span.start.div_ceil(step)..span.end.div_ceil(step));
        let Some(factors) = loaded(covariance(data, &Vec::from_iter(calm)), LOADING).cholesky() else {
            return Vec::new();
        };
        let column =
            |values: &[f32]| DVector::from_iterator(values.len(), values.iter().map(|&value| f64::from(value)));
        let pattern = column(&self.pattern_in(block));
        let weights = factors.solve(&pattern);
        let gain = weights.dot(&pattern);
        let filter = Vec::from_iter(weights.iter().map(|weight| (weight / gain) as f32));
        let source = mix(&filter, data);
        // Each is of the event that starts there.
        let sizes: Vec<f32> = source.windows(self.wave.len()).map(|part| dot(part, &self.wave)).collect();

        let min_wave = if data.count() < Limits::MIN_CHANNELS {
            Limits::MIN_LONE_WAVE_LIKENESS
        } else {
            Limits::MIN_WAVE_LIKENESS
        };
        // With the background made white, which a single event is full of.
        let traits = |epoch: &Rows<f32>| {
            let rows = Rows::from_fn(block.rows.len(), epoch.len(), |row, t| epoch.row(block.rows[row])[t]);
            let field = column(&Vec::from_iter(rows.iter().map(|row| dot(row, &self.wave))));
            (factors.l().solve_lower_triangular(&field).unwrap_or(field).normalize(), mix(&filter, &rows))
        };
        let [like, unlike] =
            [&self.like, &self.unlike].map(|all| Vec::from_iter(all.iter().map(|(_, own)| traits(own))));
        let is_nearer_unlike = |centre: usize| {
            let (field, wave) = traits(&thinned.epoch(block.range.start + centre));
            let likeness = |other: &(DVector<f64>, Vec<f32>)| field.dot(&other.0) as f32 * correlation(&wave, &other.1);
            unlike.iter().any(|unlike| like.iter().all(|like| likeness(unlike) > likeness(like)))
        };
        let judge = |start: usize| {
            let (span, size, centre) = (start..start + self.wave.len(), sizes[start], (start + reach) * step);
            let field = column(&Vec::from_iter(data.iter().map(|row| dot(&row[span.clone()], &self.wave))));
            let of_field = size * (gain / field.dot(&factors.solve(&field))).sqrt() as f32;
            let of_wave = size / dot(&source[span.clone()], &source[span]).sqrt();
            let is_at = |given: usize| given.abs_diff(block.range.start + centre) <= self.reach / 2;
            let is_unlike =
                || !unlike.is_empty() && (self.unlike.iter().any(|(at, _)| is_at(*at)) || is_nearer_unlike(centre));
            let is_alike = of_field > Limits::MIN_FIELD_LIKENESS && of_wave > min_wave && block.is_sound[centre];
            let is_wanted = self.like.iter().any(|(at, _)| is_at(*at)) || (is_alike && !is_unlike());
            is_wanted.then_some(Match { centre, size, likeness: (of_field * of_wave).clamp(0.0, 1.0) })
        };
        let spacing = (block.samples(MIN_SPACING_S) / step).min(reach);
        peaks(&sizes, Limits::MIN_SIZE, spacing).into_iter().filter_map(judge).collect()
    }
}
