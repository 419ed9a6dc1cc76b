//! Choosing each channel's unit and range, so that nothing clips and as little as possible is rounded away.

use super::Width;
use super::header::{NUMBER_WIDTH, number_text};
use crate::Result;
use crate::error::invalid;
use crate::linalg::vectorised;
use crate::recording::{Calibration, Channel, MissingRun, Samples, Summary, Unit, bridge};

/// A step above this share of a channel's usual size is coarse: rounding noise is then within 37 dB of it.
const COARSE_STEP: f64 = 0.05;

/// A guessed range is wider by this share on either side.
const GUESSED_ROOM: f64 = 0.15;

/// Of a channel's values, in its own unit.
#[derive(Debug, Clone, Copy)]
struct Extent {
    limits: [f64; 2],
    usual_size: f64,
}

impl Extent {
    /// The limits times `factor`. Those of a flat channel must differ too.
    fn widened(self, factor: f64) -> [f64; 2] {
        let [min, max] = self.limits.map(|limit| limit * factor);
        [min, if max > min { max } else { min + if min == 0.0 { 1.0 } else { min.abs() } }]
    }
}

#[derive(Debug, Clone)]
pub struct Scaling {
    pub unit: Unit,
    /// With the limits exactly as they will be written.
    pub calibration: Calibration,
    pub is_coarse: bool,
    /// From the channel's unit to `unit`.
    factor: f64,
    pub missing: Vec<MissingRun>,
    /// `None` if its steps are given, and with them its unit.
    extent: Option<Extent>,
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

    /// For a cleaned channel, from the range that it had before. That spares a pass, if its values turn out to fit.
    pub fn guessed(channel: &Channel, width: Width) -> Option<Self> {
        let before =
            channel.samples.summary_before_cleaning().filter(|own| own.missing.is_empty() && !own.is_flat())?;
        let room = GUESSED_ROOM * (before.max - before.min);
        let extent = Extent { limits: [before.min - room, before.max + room], usual_size: before.usual_size };
        Self::spanning(channel, extent, width).ok().filter(|scaling| !scaling.is_coarse)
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
            None => Self::spanning(channel, Extent { limits: [min, max], usual_size: summary.usual_size }, width)?,
        };
        scaling.missing = summary.missing;
        Ok(scaling)
    }

    fn new(unit: Unit, calibration: Calibration, factor: f64) -> Self {
        Self { unit, calibration, is_coarse: false, factor, missing: Vec::new(), extent: None }
    }

    /// Keeps the unit if eight characters can state the range closely in it, and otherwise changes the prefix.
    fn spanning(channel: &Channel, extent: Extent, width: Width) -> Result<Self> {
        let [min, max] = extent.limits;
        let fitted = channel.unit.fitted_to(min.abs().max(max.abs())).0;
        let attempts = [(&channel.unit, false), (&fitted, false), (&channel.unit, true)];
        Self::closest(channel, extent, attempts, width).ok_or_else(|| {
            invalid!("the values of {} ({min:e} to {max:e}) do not fit an {} header", channel.name, width.name())
        })
    }

    /// Each attempt is a unit, and whether the limits have an exponent.
    fn closest<const N: usize>(
        channel: &Channel,
        extent: Extent,
        attempts: [(&Unit, bool); N],
        width: Width,
    ) -> Option<Self> {
        let attempt = |(unit, exponent): (&Unit, bool)| {
            let factor = 10f64.powi((channel.unit.factor() / unit.factor()).log10().round() as i32);
            let [min, max] = extent.widened(factor);
            let physical = [round_outward(min, -1.0, exponent)?, round_outward(max, 1.0, exponent)?];
            let mut scaling = Self::new(unit.clone(), Calibration { digital: width.range(), physical }, factor);
            let step = scaling.calibration.gain() / factor;
            scaling.is_coarse = extent.usual_size > 0.0 && step > COARSE_STEP * extent.usual_size;
            Some(Self { extent: Some(extent), ..scaling })
        };
        attempts.into_iter().filter_map(attempt).min_by(|a, b| a.stretch().total_cmp(&b.stretch()))
    }

    /// How much wider its range is than it need be. Up to a tenth does not count.
    fn stretch(&self) -> f64 {
        let [low, high] = self.calibration.physical;
        let needed = self.extent.map_or([low, high], |extent| extent.widened(self.factor));
        ((high - low) / (needed[1] - needed[0])).max(1.1)
    }

    /// Channels of one kind and unit still share a unit afterwards, since viewers give them one sensitivity.
    pub fn share_units(scalings: &mut [Self], channels: &[Channel], width: Width) {
        for (index, first) in channels.iter().enumerate() {
            let is_alike = |&k: &usize| (channels[k].kind, &channels[k].unit) == (first.kind, &first.unit);
            let members: Vec<usize> = (0..channels.len()).filter(is_alike).collect();
            if members[0] != index || members.iter().all(|&k| scalings[k].unit == scalings[index].unit) {
                continue;
            }
            let mut units = Vec::from_iter(members.iter().map(|&k| &scalings[k].unit).chain([&first.unit]));
            // On a tie, the smallest unit needs no exponent.
            units.sort_by(|a, b| a.factor().total_cmp(&b.factor()));
            units.dedup();
            let in_unit = |unit: &Unit| -> Option<Vec<Self>> {
                let again = |&k: &usize| match scalings[k].extent {
                    Some(extent) => Self::closest(&channels[k], extent, [(unit, false), (unit, true)], width)
                        .map(|own| Self { missing: scalings[k].missing.clone(), ..own }),
                    None => (scalings[k].unit == *unit).then(|| scalings[k].clone()),
                };
                members.iter().map(again).collect()
            };
            let worst = |all: &[Self]| all.iter().map(Self::stretch).fold(0.0, f64::max);
            let best = units.into_iter().filter_map(in_unit).min_by(|a, b| worst(a).total_cmp(&worst(b)));
            members.iter().zip(best.into_iter().flatten()).for_each(|(&k, scaling)| scalings[k] = scaling);
        }
    }

    /// `values` begin at sample `first`. Gives whether all of them fit.
    pub fn quantise(&self, first: usize, values: &mut [f64], out: &mut Vec<i32>) -> bool {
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
                let mut all_fit = true;
                for (to, x) in out.iter_mut().zip(&*values) {
                    let exact = ((x * factor - physical[0]) * per_unit + 0.5).floor();
                    let step = if exact > 0.0 { exact } else { 0.0 };
                    let step = if step < steps { step } else { steps };
                    all_fit &= step == exact;
                    *to = ((step + SHIFT).to_bits() as i32).wrapping_add(digital[0]);
                }
                all_fit
            },
        )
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
