//! Filtering a recording: each segment on its own, and each channel around its own holes.

pub(super) mod mains;
mod on_demand;
mod pass;
mod plan;

use std::ops::Range;

use pass::Pass;
use serde::{Deserialize, Serialize};

use crate::dsp::Cascade;
use crate::error::{ensure, invalid};
use crate::recording::summarise;
use crate::{Progress, Recording, Result, words};

/// A zero-phase Butterworth filter. Frequencies are in Hz, and each is where the amplitude is halved.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Filter {
    /// Removes offsets and drift below this frequency.
    HighPass(f64),
    /// Removes what is above this frequency.
    LowPass(f64),
    /// Keeps what lies between the two.
    BandPass(f64, f64),
    /// Removes what lies between the two.
    BandStop(f64, f64),
    /// Removes mains hum and each harmonic that stands out. With `None`, 50 or 60 Hz is found from the data. Either of
    /// those is moved to where the hum lies, if the recorder's clock is off.
    Notch(Option<f64>),
}

impl Filter {
    pub(crate) fn describe(self) -> String {
        match self {
            Self::HighPass(hz) => format!("High-pass {hz} Hz"),
            Self::LowPass(hz) => format!("Low-pass {hz} Hz"),
            Self::BandPass(low, high) => format!("Band-pass {low}–{high} Hz"),
            Self::BandStop(low, high) => format!("Band-stop {low}–{high} Hz"),
            Self::Notch(Some(hz)) => format!("Mains notch {hz} Hz"),
            Self::Notch(None) => "Mains notch".into(),
        }
    }

    /// As an EDF header's prefiltering field states it.
    fn for_header(self) -> String {
        match self {
            Self::HighPass(hz) => format!("HP:{hz}Hz"),
            Self::LowPass(hz) => format!("LP:{hz}Hz"),
            Self::BandPass(low, high) => format!("HP:{low}Hz LP:{high}Hz"),
            Self::BandStop(low, high) => format!("BS:{low}-{high}Hz"),
            Self::Notch(hz) => hz.map(|hz| format!("N:{hz}Hz")).unwrap_or_default(),
        }
    }

    /// A notch that is still to be found lets everything pass.
    pub(crate) fn design(self, rate_hz: f64) -> Result<Cascade> {
        let check = |hz: f64| Cascade::check_frequency(hz, rate_hz).map(|()| hz);
        let band = |low: f64, high: f64| {
            ensure!(low < high, "the lower edge must be below the upper one");
            Ok(check(low)?..check(high)?)
        };
        Ok(match self {
            Self::HighPass(hz) => Cascade::high_pass(check(hz)?, rate_hz),
            Self::LowPass(hz) => Cascade::low_pass(check(hz)?, rate_hz),
            Self::BandPass(low, high) => Cascade::band_pass(band(low, high)?, rate_hz),
            Self::BandStop(low, high) => Cascade::band_stop(band(low, high)?, rate_hz),
            Self::Notch(Some(hz)) => Cascade::notch(check(hz)?, rate_hz),
            Self::Notch(None) => Cascade::default(),
        })
    }

    /// The band that it lets pass, without what it stops within that.
    fn band_hz(self) -> Range<f64> {
        match self {
            Self::HighPass(hz) => hz..f64::INFINITY,
            Self::LowPass(hz) => 0.0..hz,
            Self::BandPass(low, high) => low..high,
            Self::BandStop(..) | Self::Notch(_) => 0.0..f64::INFINITY,
        }
    }

    /// A notch may take the `next` filter along. Gives each that was applied as it is at the main rate, with that rate.
    pub(super) fn apply(
        self,
        next: Option<Self>,
        recording: &mut Recording,
        notes: &mut Vec<String>,
        progress: &Progress,
    ) -> Result<Vec<(Cascade, f64)>> {
        progress.begin("Filtering")?;
        let mut applied = None;
        let groups = recording.signal_groups();
        let is_notch = |filter: &Self| matches!(filter, Self::Notch(_));
        let next = next.filter(|next| is_notch(&self) && !is_notch(next) && groups.len() == 1);
        for group in groups {
            let channels = recording.pick(&group);
            let rate_hz = channels[0].rate_hz;
            let mut cascade = match self.design(rate_hz) {
                Ok(cascade) => cascade,
                Err(error) if applied.is_none() => return Err(error),
                Err(_) => {
                    let names = recording.names(group);
                    let rate = words::decimal(rate_hz, 4);
                    notes.push(format!(
                        "{} does not suit a rate of {rate} Hz, so it leaves out {names}.",
                        self.describe()
                    ));
                    continue;
                }
            };
            if let Self::Notch(Some(mains_hz)) = self {
                cascade = mains::notches(recording, &channels, mains_hz, notes);
            }
            let summaries = summarise(&channels, progress)?;
            super::note_rails(&channels, &summaries, notes);
            let mut pass = Pass::new(vec![(self, cascade)], recording, &channels, &summaries);
            // That spares a long recording two of its passes. Older analyses must give the very ends that they gave.
            if channels.len() * channels[0].len() > super::MAX_HELD_VALUES
                && !recording.follows_first_rules
                && let Some(next) = next.and_then(|next| Some((next, next.design(rate_hz).ok()?)))
            {
                let both = Pass::new(vec![pass.filters[0].clone(), next], recording, &channels, &summaries);
                if both.is_as_in_turn() {
                    pass = both;
                }
            }
            pass.run(recording, &group, progress)?;
            applied.get_or_insert(Vec::from_iter(pass.filters.into_iter().map(|(_, cascade)| (cascade, rate_hz))));
        }
        applied.ok_or_else(|| invalid!("there are only trigger and auxiliary channels"))
    }
}
