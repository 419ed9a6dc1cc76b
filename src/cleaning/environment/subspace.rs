//! The directions in which a recording stands above its sensors' own noise.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use super::limits::Limits;
use crate::detect::Signal;
use crate::detect::sources::ChestModel;
use crate::dsp::whole_spectra::Spectra;
use crate::linalg::{Weights, add_covariance, assemble, in_shares, symmetric_eigen};
use crate::recording::{Channel, read_block};
use crate::rows::end_to_end;
use crate::rows::{Rows, block_len, blocks, total};
use crate::sampling::training::sample_in_pieces;
use crate::separation::Training;
use crate::stats::quantile;
use crate::{Progress, Result};

const MAX_SOURCES: usize = 64;
/// Directions with a smaller share of a sensor's noise are empty, as after an interpolation.
const EMPTY_POWER: f64 = 1e-3;
const NOISE_SIGNALS: usize = 6;
const PIECE_S: f64 = 60.0;
const MAX_SAMPLES: usize = 130_000;

/// Second moments of whole channels.
pub struct Moments {
    pub means: DVector<f64>,
    pub covariance: DMatrix<f64>,
}

impl Moments {
    /// `read` gives `count` rows for a span of samples.
    pub fn of(
        count: usize,
        spans: &[Range<usize>],
        read: impl Fn(Range<usize>) -> Rows<f64> + Sync + Send,
        progress: &Progress,
    ) -> Result<Self> {
        let ranges: Vec<_> = spans.iter().flat_map(|span| blocks(span.clone(), 2 * block_len(count))).collect();
        // Sums about the first sample keep their precision under a large offset.
        let first = read(spans[0].start..spans[0].start + 1);
        let origin = DVector::from_fn(count, |row, _| first.row(row)[0]);
        let shares = in_shares(&ranges, |ranges| {
            let mut sums = DVector::zeros(count);
            let mut products = DMatrix::zeros(count, count);
            for range in ranges.iter().take_while(|_| progress.check().is_ok()) {
                let mut block = read(range.clone());
                for (row, values) in block.iter_mut().enumerate() {
                    let own = origin[row];
                    values.iter_mut().for_each(|x| *x -= own);
                    sums[row] += values.iter().sum::<f64>();
                }
                add_covariance(block.view(), &mut products);
            }
            (sums, products)
        });
        progress.check()?;
        let len = total(spans) as f64;
        let shift = shares.iter().map(|share| &share.0).sum::<DVector<f64>>() / len;
        let products = shares.iter().map(|share| &share.1).sum::<DMatrix<f64>>() / len;
        Ok(Self { covariance: products - &shift * shift.transpose(), means: origin + shift })
    }

    pub fn precision(&self) -> Option<DMatrix<f64>> {
        crate::linalg::precision(&self.covariance)
    }
}

/// A few minutes of the subspace's signals.
pub struct Sample {
    /// Each has about unit variance.
    pub signals: Training,
    /// Where they lie in the recording.
    pub pieces: Vec<Range<usize>>,
    /// Signals of nothing but sensor noise, of unit variance, from which its spectrum is known.
    noise: Rows<f32>,
    /// The variance of that noise in each of `signals`.
    pub noise_shares: Vec<f64>,
    pub rate_hz: f64,
}

impl Sample {
    pub fn mixed(&self, filters: &DMatrix<f64>) -> Rows<f32> {
        Weights::new(filters).times(self.signals.data.view())
    }

    /// `change` is applied to each signal first, and must be linear.
    pub fn spectra(&self, change: impl Fn(&mut [f64]) + Sync) -> Spectra {
        let [signals, noise] = [&self.signals.data, &self.noise].map(|rows| rows.iter().collect::<Vec<_>>());
        Spectra::new(&signals, &noise, &self.signals.segments, self.rate_hz, change)
    }

    pub fn signal(&self, values: &[f32]) -> Signal<'_> {
        Signal::new(values, &self.signals.segments, self.rate_hz)
    }
}

pub struct Subspace {
    pub means: DVector<f64>,
    pub precision: DMatrix<f64>,
    /// Each channel's own noise, in its unit.
    pub noise_sizes: DVector<f64>,
    /// As columns, for channels in units of their noise: the sources' directions, then those of noise alone.
    axes: DMatrix<f64>,
    /// Along each of the sources' directions.
    powers: Vec<f64>,
    /// Whether the sources fill the space, so that a filter cannot pass the environment and stop the heart.
    pub is_crowded: bool,
}

impl Subspace {
    /// `None` if there is nothing but noise.
    pub fn new(channels: &[Channel], segments: &[Range<usize>], progress: &Progress) -> Result<Option<Self>> {
        let moments = Moments::of(channels.len(), segments, |range| read_block(channels, range), progress)?;
        let Some(precision) = moments.precision() else { return Ok(None) };
        let sizes = noise_sizes(channels, &precision);
        let scaled = moments.covariance.map_with_location(|row, column, x| x / sizes[row] / sizes[column]);
        let (mut powers, axes) = symmetric_eigen(scaled);
        powers.retain(|&power| power > EMPTY_POWER);
        let rank = powers.len();
        let quiet = 3 * rank / 4;
        let is_crowded = rank < Limits::MIN_SENSORS || powers[quiet - 2] > Limits::MIN_POWER * powers[quiet + 1];
        let above_noise = || powers.iter().take_while(|&&power| power > Limits::MIN_POWER * powers[quiet]).count();
        let count = if is_crowded { rank } else { above_noise() }.min(MAX_SOURCES);
        if count == 0 {
            return Ok(None);
        }
        let floor = if count < rank { quantile(powers[count..].iter().copied(), 0.5) } else { 1.0 };
        Ok(Some(Self {
            means: moments.means,
            precision,
            noise_sizes: sizes * floor.sqrt(),
            axes: axes.columns(0, rank).into(),
            powers: powers[..count].iter().map(|power| power / floor).collect(),
            is_crowded,
        }))
    }

    pub fn len(&self) -> usize {
        self.powers.len()
    }

    /// What each of its signals, which have unit variance, adds to the channels.
    pub fn patterns(&self) -> DMatrix<f64> {
        let axes = self.axes.columns(0, self.len());
        axes.map_with_location(|row, k, x| x * self.noise_sizes[row] * self.powers[k].sqrt())
    }

    /// As columns: the channels' weights in its signals.
    pub fn filters(&self) -> DMatrix<f64> {
        let axes = self.axes.columns(0, self.len());
        axes.map_with_location(|row, k, x| x / self.noise_sizes[row] / self.powers[k].sqrt())
    }

    /// The same for the directions of noise alone.
    pub fn noise_filters(&self) -> DMatrix<f64> {
        self.axes.columns_range(self.len()..).map_with_location(|row, _, x| x / self.noise_sizes[row])
    }

    /// The channels' weights, as rows, in the signals that `filters` mix from the subspace's.
    ///
    /// A source in the chest may be too weak to be in the subspace, and show only in an averaged beat. The filters are
    /// made blind to those too, by adding directions in which there is nothing else.
    pub fn channel_filters(&self, filters: &DMatrix<f64>, model: Option<&ChestModel>) -> DMatrix<f64> {
        let own = self.filters() * filters.transpose();
        let spare = self.noise_filters();
        let Some(model) = model.filter(|_| spare.ncols() > 0) else { return own.transpose() };
        let free = spare.ncols();
        let count = own.ncols();
        let both = DMatrix::from_columns(&spare.column_iter().chain(own.column_iter()).collect::<Vec<_>>());
        let usual_noise = model.usual_size(&self.noise_sizes);
        let gains = model.chest_gain_form(&both) * Limits::CHEST_PROTECTION * usual_noise * usual_noise;
        let cost = gains.view((0, 0), (free, free)) + DMatrix::identity(free, free);
        let added = cost.cholesky().map(|factors| factors.solve(&gains.view((0, free), (free, count))));
        added.map_or(own.clone(), |added| own - spare * added).transpose()
    }

    /// Whether the channels' means are the sources' own levels. A ringing frame's field does not average to zero.
    pub fn holds_means(&self) -> bool {
        let scaled = self.means.component_div(&self.noise_sizes);
        let inside = self.axes.columns(0, self.len()).tr_mul(&scaled);
        let outside = (scaled.norm_squared() - inside.norm_squared()).max(0.0).sqrt();
        !self.is_crowded && outside <= Limits::MAX_OFFSET_SHARE * scaled.norm()
    }

    pub(super) fn sample(
        &self,
        channels: &[Channel],
        segments: &[Range<usize>],
        progress: &Progress,
    ) -> Result<Sample> {
        let rate_hz = channels[0].rate_hz;
        let spare = self.noise_filters();
        // Each noise signal mixes many directions, since the weakest alone would understate it.
        let noise_count = spare.ncols().min(NOISE_SIGNALS);
        let mut filters = self.filters().resize_horizontally(self.len() + noise_count, 0.0);
        for signal in 0..noise_count {
            let mixed = spare.select_columns(&(signal..spare.ncols()).step_by(noise_count).collect::<Vec<_>>());
            filters.set_column(self.len() + signal, &(mixed.column_sum() / (mixed.ncols() as f64).sqrt()));
        }
        let pieces = sample_in_pieces(segments, (PIECE_S * rate_hz) as usize, MAX_SAMPLES);
        let [data, noise] = read_signals(channels, &pieces, &filters.transpose(), self.len(), progress)?;
        let noise_shares = self.powers.iter().map(|power| power.recip()).collect();
        Ok(Sample { signals: Training { data, segments: end_to_end(&pieces) }, pieces, noise, noise_shares, rate_hz })
    }
}

/// The signals that the rows of `filters` make of the channels, each piece without its mean: the first `count`, and
/// the rest.
pub fn read_signals(
    channels: &[Channel],
    pieces: &[Range<usize>],
    filters: &DMatrix<f64>,
    count: usize,
    progress: &Progress,
) -> Result<[Rows<f32>; 2]> {
    let weights = Weights::new(filters);
    let [mut first, mut rest] = [count, filters.nrows() - count].map(|count| Rows::zeros(count, total(pieces)));
    for (piece, place) in pieces.iter().zip(end_to_end(pieces)) {
        progress.check()?;
        let waveforms = assemble(filters.nrows(), piece.len(), block_len(channels.len()), |range| {
            weights.times(read_block(channels, piece.start + range.start..piece.start + range.end).view())
        });
        for (to, from) in first.iter_mut().chain(rest.iter_mut()).zip(waveforms.iter()) {
            let mean = from.iter().sum::<f64>() / from.len() as f64;
            to[place.clone()].iter_mut().zip(from).for_each(|(to, x)| *to = (x - mean) as f32);
        }
    }
    Ok([first, rest])
}

/// What the other channels cannot predict of each. None counts as quieter than is usual for its unit, since an
/// interpolated channel has no noise of its own.
fn noise_sizes(channels: &[Channel], precision: &DMatrix<f64>) -> DVector<f64> {
    let own = precision.diagonal().map(|x| x.sqrt().recip());
    DVector::from_fn(channels.len(), |row, _| {
        let alike = (0..channels.len()).filter(|&other| channels[other].unit == channels[row].unit);
        own[row].max(quantile(alike.map(|other| own[other]), 0.5))
    })
}
