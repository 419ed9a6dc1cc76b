//! Where on the head to look for blinks.

use std::ops::Range;

use nalgebra::Vector3;

use crate::Modality;
use crate::detect::Signals;
use crate::dsp::series::{Band, add_scaled, peak_size};
use crate::recording::{Channel, head_directions};
use crate::rows::Rows;
use crate::stats::quantiles::{median, quantile_across};
use crate::stats::ratio;

const BLINK_HZ: Range<f64> = 1.0..10.0;
/// With fewer, most channels may see the eyes.
const MIN_CHANNELS: usize = 8;
/// On the unit sphere. The eyes' sensors are at least this far ahead. Electrodes also lie this share as far ahead
/// as the foremost, whereas a magnetic field is largest beside its source.
const MIN_AHEAD: f64 = 0.5;
const MIN_SHARE_AHEAD: f64 = 0.75;
/// As shares of a blink in the channel that shows it. Another channel shows the first, or it is an electrode's pop.
const MIN_SECOND: f32 = 0.4;
const MAX_ANYWHERE: f32 = 1.4;
const MAX_MEDIAN: f32 = 0.3;
const MAX_FALLOFF: f32 = 0.75;

pub struct Scalp {
    /// The rows that may show the eyes, each with whether a blink is known to be positive there.
    pub(super) eyes: Vec<(usize, bool)>,
    /// Around F3, Fz and F4.
    behind_eyes: Vec<usize>,
    /// Their median is taken for the reference.
    back: Vec<usize>,
}

impl Scalp {
    pub fn new(channels: &[Channel], modality: Modality) -> Self {
        let directions = head_directions(channels);
        let direction = |row: usize| directions[row];
        let rows = || 0..channels.len();
        let placed = |test: &dyn Fn(Vector3<f64>) -> bool| -> Vec<usize> {
            rows().filter(|&row| direction(row).is_some_and(test)).collect()
        };
        let is_cap = channels.len() >= MIN_CHANNELS;
        let foremost = rows().filter_map(direction).map(|at| at.y).fold(0.0, f64::max);
        let is_magnetic = modality == Modality::Meg;
        let forehead = placed(&|at| at.y > MIN_AHEAD && (is_magnetic || at.y > MIN_SHARE_AHEAD * foremost));
        // A headband is referred to the forehead, so its blinks show behind the ears.
        let may_show = |row: usize| direction(row).map_or(forehead.is_empty(), |at| !is_cap && at.z < 0.1);
        let eyes = rows().filter(|row| forehead.contains(row) || may_show(*row));
        let back = placed(&|at| at.y < 0.1);
        Self {
            eyes: eyes.map(|row| (row, !is_magnetic && forehead.contains(&row))).collect(),
            behind_eyes: placed(&|at| at.y > 0.4 && at.z > 0.6),
            back: match back.len() {
                _ if !is_cap => Vec::new(),
                ..3 => rows().collect(),
                _ => back,
            },
        }
    }

    /// The channels in the band of blinks, against the back of the head, so that the file's reference does not matter.
    pub fn slow(&self, signals: Signals) -> Rows<f32> {
        let mut slow = Band::gentle(BLINK_HZ, signals.rate_hz).of(signals.data, signals.segments);
        if !self.back.is_empty() {
            let back = Rows::from_fn(self.back.len(), slow.len(), |row, t| slow.row(self.back[row])[t]);
            let reference = quantile_across(&back, 0.5);
            slow.iter_mut().for_each(|row| add_scaled(row, -1.0, &reference));
        }
        slow
    }

    /// How much of a field gets to the electrodes behind the forehead. The field is 1 at the eye.
    pub(super) fn falloff(&self, field: &[f32]) -> f32 {
        let sum: f32 = self.behind_eyes.iter().map(|&row| field[row]).sum();
        ratio(sum.abs().into(), self.behind_eyes.len() as f64) as f32
    }

    /// Whether the eyes could have made such a field.
    pub(super) fn may_be_ocular(&self, field: &[f32]) -> bool {
        let sizes = || field.iter().map(|weight| weight.abs());
        sizes().filter(|&size| size > MIN_SECOND).count() >= field.len().min(2)
            && peak_size(field) < MAX_ANYWHERE
            && (field.len() < MIN_CHANNELS || median(sizes()) < MAX_MEDIAN)
            && self.falloff(field) < MAX_FALLOFF
    }
}
