//! Sensors of a magnetic array that are dead, noisy or saturated.
//!
//! A sound sensor shares the heart and the room with the others, and adds about as much noise of its own as they do.
//! Its size tells nothing, since it may lie over the heart or be badly balanced against the cooler.

use nalgebra::DMatrix;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::linalg::{Weights, add_covariance, extremes};
use crate::recording::{Channel, read_block};
use crate::rows::Rows;
use crate::stats::quantile;
use crate::{Recording, words};

/// With fewer, the others cannot predict a sensor.
const MIN_SENSORS: usize = 14;
const PIECE_LEN: usize = 2000;
const MAX_PIECES: usize = 7;
/// A prediction needs so many changes for each sensor, and no more than the second number are worth their time.
const MIN_CHANGES_PER_SENSOR: usize = 20;
const ENOUGH_CHANGES: usize = 3000;
/// Changes are taken over one sample, and over this time for noise that is slow.
const SLOW_S: f64 = 0.05;
/// Against the own noise of the median sensor.
const NOISY: f64 = 4.0;
const DEAD: f64 = 0.2;
/// In times the usual size of what cannot be predicted of a sensor.
const JUMP: f64 = 8.0;
/// Of a sensor's changes: this much is its own, where nearly all others have less than the second share.
const DEAF_SHARES: [f64; 2] = [0.9, 0.2];
/// A simulation may have no noise. What is below this share of the signal is rounding.
const MIN_NOISE_SHARE: f64 = 1e-3;
/// Of its samples, at its largest or smallest value.
const SATURATED_SHARE: f64 = 0.01;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Fault {
    Dead,
    Noisy,
    Saturated,
    /// Only the heart's field shows this, so it takes positions and a cleaning.
    Reversed,
}

/// Each with its index in the recording.
pub type Faults = Vec<(usize, Fault)>;

impl Fault {
    pub fn name(self) -> &'static str {
        match self {
            Self::Dead => "dead",
            Self::Noisy => "noisy",
            Self::Saturated => "saturated",
            Self::Reversed => "reversed",
        }
    }
}

/// Such as "ch21 (dead), ch46 (noisy)".
pub fn describe_faults(recording: &Recording, faults: &Faults) -> String {
    words::list(faults.iter().map(|&(index, fault)| format!("{} ({})", recording.channels[index].name, fault.name())))
}

/// Among `indices`, which share a rate. Sensors are compared with those of their own unit.
pub fn find_faults(recording: &Recording, indices: &[usize]) -> Faults {
    let channel = |index: usize| &recording.channels[index];
    let mut rest = Vec::from_iter(indices.iter().copied().filter(|&index| !channel(index).bad));
    let mut faults = Faults::new();
    while let Some(&first) = rest.first() {
        let alike: Vec<usize> = rest.extract_if(.., |index| channel(*index).unit == channel(first).unit).collect();
        if alike.len() >= MIN_SENSORS {
            let found = among(&recording.pick(&alike));
            faults.extend(alike.into_iter().zip(found).filter_map(|(index, fault)| Some((index, fault?))));
        }
    }
    faults.retain(|&(index, _)| !channel(index).is_trusted);
    faults.sort_by_key(|&(index, _)| index);
    faults
}

fn among(channels: &[Channel]) -> Vec<Option<Fault>> {
    let pieces = crate::rows::blocks(0..channels[0].len(), PIECE_LEN);
    let step = pieces.len().div_ceil(MAX_PIECES).max(1);
    let blocks: Vec<_> = pieces.into_par_iter().step_by(step).map(|piece| read_block(channels, piece)).collect();
    let slow_lag = ((SLOW_S * channels[0].rate_hz) as usize).clamp(1, PIECE_LEN / 4);
    let (fast, slow) = rayon::join(|| Changes::of(&blocks, 1), || Changes::of(&blocks, slow_lag));
    let extreme_shares: Vec<_> =
        (0..channels.len()).into_par_iter().map(|row| share_at_extremes(&blocks, row)).collect();
    // A disturbance that saturates the whole array is a bad span.
    let saturated_share = SATURATED_SHARE + 2.0 * quantile(extreme_shares.iter().copied(), 0.5);
    let fault = |row: usize| {
        let first = [&fast, &slow].into_iter().flatten().find_map(|changes| changes.fault(row));
        let is_saturated = (saturated_share..1.0).contains(&extreme_shares[row]);
        if is_saturated { Some(Fault::Saturated) } else { first }
    };
    (0..channels.len()).map(fault).collect()
}

/// It is 1 for a sensor that takes so few values that it must be dead.
fn share_at_extremes(blocks: &[Rows<f64>], row: usize) -> f64 {
    let rows = || blocks.iter().map(|block| block.row(row));
    let [low, high] = extremes(&Vec::from_iter(rows().flat_map(extremes).filter(|end| end.is_finite())));
    let is_fine = |pair: &[f64]| pair[0] != pair[1] && 8.0 * (pair[0] - pair[1]).abs() <= high - low;
    if !rows().any(|values| values.windows(2).any(is_fine)) {
        return 1.0;
    }
    let count = |values: &[f64]| values.iter().filter(|&&x| (x == low) | (x == high)).count();
    rows().map(count).sum::<usize>() as f64 / rows().map(<[f64]>::len).sum::<usize>() as f64
}

/// What the other rows cannot predict of each.
fn unpredicted(rows: &Rows<f64>) -> Option<Rows<f64>> {
    let mut products = DMatrix::zeros(rows.count(), rows.count());
    add_covariance(rows.view(), &mut products);
    let precision = crate::linalg::precision(&products)?;
    Some(Weights::new(&precision.map_with_location(|row, _, x| x / precision[(row, row)])).times(rows.view()))
}

/// Usual sizes, which a flux jump leaves alone.
struct Changes {
    whole: Vec<f64>,
    /// What the other sensors cannot predict.
    own: Vec<f64>,
    usual_own: f64,
    /// Whether nearly all sensors are mostly what they share.
    is_shared: bool,
}

impl Changes {
    fn of(blocks: &[Rows<f64>], lag: usize) -> Option<Self> {
        let count = blocks.first()?.count();
        let available: usize = blocks.iter().map(|block| block.len().saturating_sub(lag)).sum();
        if available < MIN_CHANGES_PER_SENSOR * count {
            return None;
        }
        let step = (available / (MIN_CHANGES_PER_SENSOR * count).max(ENOUGH_CHANGES)).max(1);
        let taken = |block: &Rows<f64>| block.len().saturating_sub(lag).div_ceil(step);
        let len = blocks.iter().map(taken).sum();
        let mut changes = Rows::<f64>::zeros(count, len);
        for (row, mut rest) in changes.iter_mut().enumerate() {
            for block in blocks {
                let values = block.row(row);
                for (place, to) in rest.split_off_mut(..taken(block))?.iter_mut().enumerate() {
                    let change = values[place * step + lag] - values[place * step];
                    *to = if change.is_finite() { change } else { 0.0 };
                }
            }
        }
        let size = |row: &[f64]| quantile(row.iter().step_by(2).map(|x| x.abs()), 0.75);
        let whole = Vec::from_iter(changes.iter().map(size));
        let mut rest = unpredicted(&changes)?;
        // A flux jump misleads the prediction of its sensor at all other times too, so that is made again without it.
        let mut jumps = Vec::new();
        for row in rest.iter() {
            let limit = JUMP * size(row);
            jumps.extend((0..len).filter(|&t| row[t].abs() > limit));
        }
        jumps.sort_unstable();
        jumps.dedup();
        if !jumps.is_empty() && 5 * jumps.len() < len {
            changes.iter_mut().for_each(|row| jumps.iter().for_each(|&t| row[t] = 0.0));
            rest = unpredicted(&changes)?;
        }
        let own = Vec::from_iter(rest.iter().map(size));
        let median = |sizes: &[f64]| quantile(sizes.iter().copied(), 0.5);
        let shares = own.iter().zip(&whole).map(|(own, whole)| crate::stats::ratio(*own, *whole));
        let is_shared = quantile(shares, 0.8) < DEAF_SHARES[1];
        let usual_own = median(&own);
        (usual_own > MIN_NOISE_SHARE * median(&whole)).then_some(Self { whole, own, usual_own, is_shared })
    }

    fn fault(&self, row: usize) -> Option<Fault> {
        let (whole, own) = (self.whole[row], self.own[row]);
        if own > NOISY * self.usual_own {
            Some(Fault::Noisy)
        } else {
            (whole < DEAD * self.usual_own || (self.is_shared && own > DEAF_SHARES[0] * whole)).then_some(Fault::Dead)
        }
    }
}
