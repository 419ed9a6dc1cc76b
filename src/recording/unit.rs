//! Physical units: their spellings and SI prefixes.

use std::fmt;

/// A unit in its plain-ASCII spelling where one is known (`uV`), and otherwise as the file has it.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Unit(String);

const PREFIXES: [(&str, i32); 7] = [("f", -15), ("p", -12), ("n", -9), ("u", -6), ("m", -3), ("", 0), ("k", 3)];
const BASES: [&str; 4] = ["V", "T", "T/m", "T/cm"];

impl Unit {
    pub fn parse(text: &str) -> Self {
        // The micro sign, Greek mu, and the micro sign's UTF-8 bytes read as Latin-1.
        let text = text.trim().replace("Âµ", "u").replace(['µ', 'μ'], "u");
        Self(match text.to_lowercase().trim_end_matches('s') {
            "uv" | "microvolt" | "micro volt" | "microv" | "mcv" | "㎶" => "uV".into(),
            "mv" | "millivolt" => "mV".into(),
            "volt" => "V".into(),
            "tesla" => "T".into(),
            _ => text,
        })
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    fn split(&self) -> Option<(i32, &str)> {
        PREFIXES.iter().find_map(|(prefix, exponent)| {
            self.0.strip_prefix(prefix).filter(|base| BASES.contains(base)).map(|base| (*exponent, base))
        })
    }

    /// Whether it is a voltage, a magnetic field or its gradient.
    pub fn is_known(&self) -> bool {
        self.split().is_some()
    }

    /// The unit without its prefix. Values of one base can be compared after [`Self::factor`].
    pub fn base(&self) -> &str {
        self.split().map_or(&self.0, |(_, base)| base)
    }

    /// The size of this unit in its base unit.
    pub fn factor(&self) -> f64 {
        10f64.powi(self.split().map_or(0, |(exponent, _)| exponent))
    }

    /// The unit in which `value` lies between 1 and 1000, and the factor that converts to it.
    pub fn fitted_to(&self, value: f64) -> (Self, f64) {
        match self.split() {
            Some((own, base)) if value.is_normal() => {
                let wanted = (((value.abs().log10() + 1e-9) / 3.0).floor() as i32 * 3 + own).clamp(-15, 3);
                let prefix = PREFIXES[(wanted / 3 + 5) as usize].0;
                (Self(format!("{prefix}{base}")), 10f64.powi(own - wanted))
            }
            _ => (self.clone(), 1.0),
        }
    }

    /// A value for people to read, such as "50 µV".
    pub fn format(&self, value: f64, digits: usize) -> String {
        let (unit, factor) =
            if (0.1..10_000.0).contains(&value.abs()) { (self.clone(), 1.0) } else { self.fitted_to(value) };
        format!("{} {unit}", crate::words::significant(value * factor, digits)).trim_end().into()
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.split() {
            Some((-6, base)) => f.pad(&format!("µ{base}")),
            _ => f.pad(&self.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_microvolts_is_one_unit() {
        for spelling in ["uV", "µV", "μV", "ÂµV", "uv", " UV ", "microvolts"] {
            assert_eq!(Unit::parse(spelling).as_str(), "uV", "{spelling}");
        }
    }

    #[test]
    fn the_prefix_follows_the_value() {
        assert_eq!(Unit::parse("T").format(2e-11, 3), "20 pT");
        assert_eq!(Unit::parse("mV").format(0.05, 3), "50 µV");
        assert_eq!(Unit::parse("degC").format(37.0, 3), "37 degC");
    }
}
