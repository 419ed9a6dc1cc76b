//! Choosing each channel's unit and range, so that nothing clips and as little as possible is rounded away.

use super::Width;
use super::header::{NUMBER_WIDTH, number_text};
use crate::Result;
use crate::error::invalid;
use crate::linalg::vectorised;
use crate::recording::{Calibration, Channel, MissingRun, Samples, Summary, Unit, bridge};

/// A step above this share of a channel's usual size is coarse: rounding noise is then within 37 dB of it.
const COARSE_STEP: f64 = 0.05;

#[derive(Debug)]
pub struct Scaling {
    pub unit: Unit,
    /// With the limits exactly as they will be written.
    pub calibration: Calibration,
    pub is_coarse: bool,
    /// From the channel's unit to `unit`.
    factor: f64,
    pub missing: Vec<MissingRun>,
}

impl Scaling {
    /// For an untouched channel whose integers fit the format: they are written as they were read.
    pub fn kept(channel: &Channel, width: Width) -> Option<Self> {
        let Samples::Digital(digital, calibration) = &channel.samples else { return None };
        let [low, high] = width.range();
        let fits = calibration.digital.iter().all(|limit| (low..=high).contains(limit))
            && calibration.physical.iter().all(|&limit| number_text(limit).len() <= NUMBER_WIDTH)
            && digital.lies_within(low..=high);
        fits.then(|| Self::new(channel.unit.clone(), *calibration, 1.0))
    }

    pub fn chosen(channel: &Channel, summary: Summary, width: Width) -> Result<Self> {
        let Summary { min, max, .. } = summary;
        let [low, high] = width.range();
        let span = f64::from(high) - f64::from(low);
        let covers = |own: &Calibration| {
            let ([a, b], [first, last], slack) = (own.physical, own.digital, own.gain().abs() / 2.0);
            low <= first && first < last && last <= high && a.min(b) - slack < min && max < a.max(b) + slack
        };
        let is_writable =
            |own: &Calibration| own.physical.iter().all(|&limit| number_text(limit).len() <= NUMBER_WIDTH);
        if let Some(own) = channel.preferred_calibration.filter(covers).filter(is_writable) {
            return Ok(Self::new(channel.unit.clone(), own, 1.0));
        }
        // Event codes and counters must survive exactly, so whole numbers get a step of 1.
        let stepped = (!channel.kind.is_signal() && min.fract() == 0.0 && max - min <= span)
            .then(|| [min, max.max(min + 1.0)])
            .filter(|limits| limits.iter().all(|&limit| number_text(limit).len() <= NUMBER_WIDTH))
            .filter(|_| channel.samples.are_whole());
        let mut scaling = match stepped {
            Some(physical) => {
                let digital = [low, low + (physical[1] - physical[0]) as i32];
                Self::new(channel.unit.clone(), Calibration { digital, physical }, 1.0)
            }
            None => {
                let mut scaling = Self::spanning(channel, min, max, width)?;
                let step = scaling.calibration.gain() / scaling.factor;
                scaling.is_coarse = summary.usual_size > 0.0 && step > COARSE_STEP * summary.usual_size;
                scaling
            }
        };
        scaling.missing = summary.missing;
        Ok(scaling)
    }

    fn new(unit: Unit, calibration: Calibration, factor: f64) -> Self {
        Self { unit, calibration, is_coarse: false, factor, missing: Vec::new() }
    }

    /// Keeps the unit if eight characters can state the range closely in it, and otherwise changes the prefix.
    fn spanning(channel: &Channel, min: f64, max: f64, width: Width) -> Result<Self> {
        let size = min.abs().max(max.abs());
        let max = if max > min { max } else { min + if size > 0.0 { size } else { 1.0 } };
        let attempt = |(unit, factor): (Unit, f64), exponent: bool| {
            let physical = [round_outward(min * factor, -1.0, exponent)?, round_outward(max * factor, 1.0, exponent)?];
            Some(Self::new(unit, Calibration { digital: width.range(), physical }, factor))
        };
        let (own, fitted) = ((channel.unit.clone(), 1.0), channel.unit.fitted_to(size));
        let attempts = [attempt(own.clone(), false), attempt(fitted, false), attempt(own, true)];
        let stretch = |scaling: &Self| {
            let [low, high] = scaling.calibration.physical;
            // Within a tenth, the order above decides.
            ((high - low) / scaling.factor / (max - min)).max(1.1)
        };
        attempts.into_iter().flatten().min_by(|a, b| stretch(a).total_cmp(&stretch(b))).ok_or_else(|| {
            invalid!("the values of {} ({min:e} to {max:e}) do not fit an {} header", channel.name, width.name())
        })
    }

    /// `values` begin at sample `first`.
    pub fn quantise(&self, first: usize, values: &mut [f64], out: &mut Vec<i32>) {
        bridge(&self.missing, first, values);
        let Calibration { digital, physical } = self.calibration;
        let (per_unit, steps) = (1.0 / self.calibration.gain(), f64::from(digital[1] - digital[0]));
        // Adding this to a whole number leaves it in the lowest bits. Unlike a cast, that suits vector instructions.
        const SHIFT: f64 = (1u64 << 52) as f64;
        let factor = self.factor;
        out.resize(values.len(), 0);
        let out = out.as_mut_slice();
        vectorised(
            #[inline(always)]
            move || {
                for (to, x) in out.iter_mut().zip(&*values) {
                    let step = ((x * factor - physical[0]) * per_unit + 0.5).floor();
                    let step = if step > 0.0 { step } else { 0.0 };
                    let step = if step < steps { step } else { steps };
                    *to = ((step + SHIFT).to_bits() as i32).wrapping_add(digital[0]);
                }
            },
        );
    }
}

/// The nearest number of eight characters at or beyond `value`, in `direction` (−1 or 1).
fn round_outward(value: f64, direction: f64, exponent: bool) -> Option<f64> {
    (0..NUMBER_WIDTH).rev().find_map(|digits| {
        let write = |x: f64| if exponent { format!("{x:.digits$e}") } else { format!("{x:.digits$}") };
        let magnitude = if exponent && value != 0.0 { value.abs().log10().floor() as i32 } else { 0 };
        let mut text = write(value);
        let nearest: f64 = text.parse().ok()?;
        if (nearest - value) * direction < 0.0 {
            text = write(nearest + direction * 10f64.powi(magnitude - digits as i32));
        }
        // Adding zero turns −0 into 0.
        (text.len() <= NUMBER_WIDTH).then(|| text.parse().ok()).flatten().map(|limit: f64| limit + 0.0)
    })
}
