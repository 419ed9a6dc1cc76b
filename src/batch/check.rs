//! What a batch says of each recording of a heart.

use serde::{Deserialize, Serialize};

use super::Row;
use crate::pipeline::Pipeline;
use crate::pipeline::stages::QUALITY;
use crate::quality::{Judgement, Measure, Overall};
use crate::{Progress, Result, words};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Check {
    pub verdict: Overall,
    pub reasons: Vec<String>,
    pub snr_db: Option<f64>,
    /// Such as "ch21 (dead)".
    pub bad_sensors: Vec<String>,
    pub r_angle_degrees: Option<f64>,
    pub t_angle_degrees: Option<f64>,
}

impl Check {
    pub const TITLES: [&str; 5] = ["Verdict", "SNR [dB]", "Bad sensors", "R map [°]", "T map [°]"];

    /// `None` unless it is a heart.
    pub(super) fn of(pipeline: &Pipeline, progress: &Progress) -> Result<Option<Self>> {
        if !pipeline.analysis().modality_of(&pipeline.output(progress)?.before).is_cardiac() {
            return Ok(None);
        }
        let (quality, judgement) = match pipeline.get(&QUALITY, progress) {
            Ok(quality) => (Some(quality.clone()), quality.judgement(&pipeline.analysis().limits)),
            Err(reason) if reason.is_refusal() => {
                (None, Some(Judgement::untested(format!("The quality could not be measured: {reason}."))))
            }
            Err(error) => return Err(error),
        };
        let quality = quality.as_deref();
        Ok(judgement.map(|Judgement { verdict, reasons }| Self {
            verdict,
            reasons,
            snr_db: quality.and_then(|quality| Some(quality.figure(Measure::SignalToNoise)?.value)),
            bad_sensors: quality.map(|quality| quality.array.bad_sensors()).unwrap_or_default(),
            r_angle_degrees: quality.and_then(|quality| quality.angle_degrees("R")),
            t_angle_degrees: quality.and_then(|quality| quality.angle_degrees("T")),
        }))
    }
}

impl Row {
    /// Under [`Check::TITLES`].
    pub fn check_cells(&self) -> [String; 5] {
        let Some(check) = &self.check else {
            return [if self.error.is_some() { "Not cleaned" } else { "" }, "", "", "", ""].map(String::from);
        };
        let [snr, r, t] = [(check.snr_db, 1), (check.r_angle_degrees, 0), (check.t_angle_degrees, 0)]
            .map(|(value, decimals)| value.map(|value| words::decimal(value, decimals)).unwrap_or_default());
        [check.verdict.title().into(), snr, check.bad_sensors.join(", "), r, t]
    }

    /// Why it failed or did not pass, and every warning.
    pub fn remarks(&self) -> String {
        let reasons = self.check.iter().filter(|check| check.verdict != Overall::Pass).flat_map(|check| &check.reasons);
        self.error.clone().unwrap_or_else(|| Vec::from_iter(reasons.chain(&self.warnings).cloned()).join(" "))
    }

    pub fn passes(&self) -> bool {
        self.error.is_none() && self.check.as_ref().is_some_and(|check| check.verdict == Overall::Pass)
    }
}

pub fn has_checks(rows: &[Row]) -> bool {
    rows.iter().any(|row| row.check.is_some())
}

/// Such as "Cleaned 3 of 3 files", or for hearts "Passed: 2 of 3 files".
pub fn describe(rows: &[Row]) -> String {
    let all = words::count(rows.len(), "file");
    match has_checks(rows) {
        true => format!("Passed: {} of {all}", rows.iter().filter(|row| row.passes()).count()),
        false => format!("Cleaned {} of {all}", rows.iter().filter(|row| row.error.is_none()).count()),
    }
}

/// Says how many an earlier run had done, if any.
pub fn describe_skipped(rows: &[Row]) -> Option<String> {
    let count = rows.iter().filter(|row| row.skipped).count();
    (count > 0).then(|| format!("Skipped as done and unchanged: {count} of {}.", words::count(rows.len(), "file")))
}
