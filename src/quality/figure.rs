//! The figures by which a cleaning is judged, each with its explanation and the user's limit.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::words;

/// What a limit says about a value.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Bound {
    AtLeast,
    AtMost,
    /// No further than the limit from this value.
    Around(f64),
    /// A percentage: at least the limit, and above 100 by no larger a factor than the limit is below it.
    Kept,
}

macro_rules! measures {
    ($($name:ident: $key:literal, $title:literal, $unit:literal, $bound:expr, $limit:expr, $about:literal;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Measure { $($name),* }

        impl Measure {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            pub fn key(self) -> &'static str {
                match self { $(Self::$name => $key),* }
            }

            pub fn title(self) -> &'static str {
                match self { $(Self::$name => $title),* }
            }

            pub fn unit(self) -> &'static str {
                match self { $(Self::$name => $unit),* }
            }

            pub fn about(self) -> &'static str {
                match self { $(Self::$name => $about),* }
            }

            fn bound(self) -> Bound {
                use Bound::*;
                match self { $(Self::$name => $bound),* }
            }

            fn starting_limit(self) -> Option<f64> {
                match self { $(Self::$name => $limit),* }
            }
        }
    };
}

measures! {
    Leak: "leak", "Heart removed", "%", AtMost, Some(3.0), "What was removed from the chest, or in step with the beats.";
    PKept: "p_kept", "P amplitude kept", "%", Around(100.0), Some(10.0), "The averaged P wave after, against before.";
    QrsKept: "qrs_kept", "QRS amplitude kept", "%", Around(100.0), Some(3.0), "The averaged R wave after, against before.";
    TKept: "t_kept", "T amplitude kept", "%", Around(100.0), Some(10.0), "The averaged T wave after, against before.";
    StShift: "st_shift", "ST level shift", "%", Around(0.0), Some(3.0), "Its change in the strongest sensor, against R.";
    NoiseLeft: "noise_left", "Noise left", " dB", AtMost, Some(6.0), "All noise between the beats, against the sensors' own.";
    FloorChange: "floor_change", "Noise floor raised by", " dB", AtMost, Some(2.0), "Between the spectral lines, in the octave where it rose most.";
    SignalToNoise: "snr", "Signal to noise", " dB", AtLeast, Some(15.0), "The averaged beat against the noise between beats.";
    WorstSensor: "worst_sensor", "Noisiest sensor", "×", AtMost, Some(4.0), "Its remaining noise against the median sensor's.";
    BlinkLeft: "blink_left", "Blink amplitude left", "%", AtMost, Some(15.0), "The averaged blink after, against before, or the share of blinks that stay.";
    CalmChange: "calm_change", "Change in calm seconds", "%", AtMost, Some(35.0), "At 1–13 Hz in the channel that changed most, where there is no artifact.";
    Growth: "largest_growth", "Largest growth", "%", AtMost, Some(15.0), "Of any band in any channel. Removing cannot add signal.";
    Delta: "delta_kept", "Delta kept", "%", Kept, None, "Power at 1–4 Hz in the median channel. Blinks are here.";
    Theta: "theta_kept", "Theta kept", "%", Kept, None, "Power at 4–8 Hz in the median channel.";
    Alpha: "alpha_kept", "Alpha kept", "%", Kept, Some(80.0), "Power at 8–13 Hz in the median channel. It may not grow as much either.";
    Beta: "beta_kept", "Beta kept", "%", Kept, None, "Power at 13–30 Hz in the median channel.";
    Gamma: "gamma_kept", "Gamma kept", "%", Kept, None, "Power at 30–45 Hz in the median channel. Muscle is here.";
    CoolerSuppression: "cooler_suppression", "Cooler suppressed by", " dB", AtLeast, Some(20.0), "Power at its cycle's harmonics, before against after.";
    MainsSuppression: "mains_suppression", "Mains suppressed by", " dB", AtLeast, None, "Power at its harmonics, before against after.";
    MainsLevel: "mains_level", "Mains left", " dB", AtMost, Some(6.0), "Its highest line above the spectrum beside it.";
    RMap: "r_map_correlation", "R map correlation", "", AtLeast, Some(0.95), "The field at the R peak, after with before.";
    RAngle: "r_angle_change", "R map turned by", "°", Around(0.0), Some(5.0), "The change of the angle between its poles.";
    TMap: "t_map_correlation", "T map correlation", "", AtLeast, None, "The same at T, where noise weighs more.";
    TAngle: "t_angle_change", "T map turned by", "°", Around(0.0), None, "The change of the angle between its poles.";
}

/// The user's own limits, by each measure's key. `None` switches one off.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Limits(BTreeMap<String, Option<f64>>);

/// How a quality figure stands to its limit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// It meets its limit.
    Within,
    /// Beyond the limit, but by less than two standard errors; or on too little evidence.
    Uncertain,
    /// It misses its limit.
    Outside,
    /// It has no limit to meet.
    NoLimit,
}

#[derive(Debug, Clone)]
pub struct Figure {
    pub measure: Measure,
    pub value: f64,
    pub standard_error: Option<f64>,
    pub detail: String,
    /// Whether it rests on too little to pass.
    pub is_unsure: bool,
    /// Whether it may measure something else, so that it cannot fail either.
    pub is_doubtful: bool,
    /// Whether no cleaning could make it better. Only a limit of the user's own can then fail it.
    pub is_at_best: bool,
}

impl Limits {
    pub const CAVEAT: &str =
        "The limits are yours to set. There is no accepted standard, and the starting values are only suggestions.";

    pub fn of(&self, measure: Measure) -> Option<f64> {
        self.0.get(measure.key()).copied().unwrap_or(measure.starting_limit())
    }

    pub fn set(&mut self, measure: Measure, limit: Option<f64>) {
        self.0.insert(measure.key().into(), limit);
    }
}

impl Measure {
    /// What comes before the limit's number, such as "100 ± ".
    pub fn limit_prefix(self) -> &'static str {
        match self.bound() {
            Bound::AtLeast | Bound::Kept => "≥ ",
            Bound::AtMost => "≤ ",
            Bound::Around(0.0) => "± ",
            Bound::Around(_) => "100 ± ",
        }
    }

    pub fn describe_limit(self, limit: Option<f64>) -> String {
        match limit {
            None => "none".into(),
            Some(limit) if self.bound() == Bound::Kept && limit > 0.0 => {
                format!("{}–{}%", words::decimal(limit, 3), words::decimal(mirrored(limit), 0))
            }
            Some(limit) => format!("{}{}{}", self.limit_prefix(), words::decimal(limit, 3), self.unit()),
        }
    }
}

/// The percentage that is as many times above 100 as `percent` is below.
fn mirrored(percent: f64) -> f64 {
    100.0 * 100.0 / percent
}

impl Verdict {
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::Within => "within the limit",
            Self::Uncertain => "too uncertain to tell",
            Self::Outside => "outside the limit",
            Self::NoLimit => "no limit",
        }
    }
}

impl Figure {
    pub fn new(measure: Measure, value: f64) -> Self {
        Self {
            measure,
            value,
            standard_error: None,
            detail: String::new(),
            is_unsure: false,
            is_doubtful: false,
            is_at_best: false,
        }
    }

    pub fn within(self, standard_error: f64) -> Self {
        Self { standard_error: Some(standard_error).filter(|error| error.is_finite()), ..self }
    }

    pub fn unsure_if(self, is_unsure: bool) -> Self {
        Self { is_unsure: self.is_unsure || is_unsure, ..self }
    }

    pub fn detailed(self, detail: String) -> Self {
        Self { detail, ..self }
    }

    /// How far the value lies on the side that its limit guards, and the limit that it would just meet.
    pub fn reach(&self) -> f64 {
        match self.measure.bound() {
            Bound::Around(ideal) => (self.value - ideal).abs(),
            Bound::Kept => self.value.min(mirrored(self.value)),
            Bound::AtLeast | Bound::AtMost => self.value,
        }
    }

    pub fn verdict(&self, limits: &Limits) -> Verdict {
        let Some(limit) = limits.of(self.measure) else { return Verdict::NoLimit };
        let bound = self.measure.bound();
        let error = self.standard_error.unwrap_or(0.0);
        match if matches!(bound, Bound::AtLeast | Bound::Kept) { limit - self.reach() } else { self.reach() - limit } {
            _ if self.is_doubtful => Verdict::Uncertain,
            ..=0.0 if matches!(bound, Bound::Around(_)) && error > limit => Verdict::Uncertain,
            ..=0.0 if self.is_unsure => Verdict::Uncertain,
            ..=0.0 => Verdict::Within,
            _ if self.is_at_best && !limits.0.contains_key(self.measure.key()) => Verdict::NoLimit,
            beyond if beyond < 2.0 * error => Verdict::Uncertain,
            _ => Verdict::Outside,
        }
    }

    /// "none" if it is not held to one.
    pub fn describe_limit(&self, limits: &Limits) -> String {
        self.measure.describe_limit(limits.of(self.measure).filter(|_| self.verdict(limits) != Verdict::NoLimit))
    }

    /// Such as "99.6 ± 0.8%".
    pub fn describe(&self) -> String {
        if self.measure == Measure::Leak && self.is_unsure && self.value < 0.05 {
            return "unknown".into();
        }
        let number = |value: f64| words::decimal(value, if self.measure.unit().is_empty() { 3 } else { 1 });
        let is_visible = |&error: &f64| number(error) != number(0.0);
        let error = self.standard_error.filter(is_visible).map(|error| format!(" ± {}", number(error)));
        format!("{}{}{}", number(self.value), error.unwrap_or_default(), self.measure.unit())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_figure_that_is_less_sure_than_its_limit_neither_passes_nor_fails() {
        let verdict = |value: f64, error: f64| {
            Figure { standard_error: Some(error), ..Figure::new(Measure::QrsKept, value) }.verdict(&Limits::default())
        };
        assert_eq!([verdict(101.0, 1.0), verdict(106.0, 1.0)], [Verdict::Within, Verdict::Outside]);
        assert_eq!([verdict(104.0, 1.0), verdict(101.0, 5.0)], [Verdict::Uncertain; 2]);
    }

    #[test]
    fn a_band_may_neither_shrink_nor_grow() {
        let verdict = |value: f64| Figure::new(Measure::Alpha, value).verdict(&Limits::default());
        assert_eq!([85.0, 120.0].map(verdict), [Verdict::Within; 2]);
        assert_eq!([0.0, 70.0, 130.0, 828.0].map(verdict), [Verdict::Outside; 4]);
    }
}
