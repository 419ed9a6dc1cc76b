//! The one verdict on the cleaning of a heart.

use serde::{Deserialize, Serialize};

use super::{Figure, Limits, Measure, Quality, Verdict};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Overall {
    Pass,
    Fail,
    Untested,
}

#[derive(Debug, Clone, Serialize)]
pub struct Judgement {
    pub verdict: Overall,
    /// Sentences.
    pub reasons: Vec<String>,
}

impl Overall {
    pub fn title(self) -> &'static str {
        match self {
            Self::Pass => "Pass",
            Self::Fail => "Fail",
            Self::Untested => "Untested",
        }
    }
}

impl Judgement {
    pub fn untested(reason: impl Into<String>) -> Self {
        Self { verdict: Overall::Untested, reasons: vec![reason.into()] }
    }

    pub fn describe(&self) -> String {
        format!("{}. {}", self.verdict.title(), self.reasons.join(" "))
    }
}

impl Quality {
    /// It fails on any figure that is outside its limit. It passes only if the noise is shown to be gone, and the
    /// leak test to be conclusive. `None` for a brain, whose signal no figure can vouch for.
    pub fn judgement(&self, limits: &Limits) -> Option<Judgement> {
        self.is_cardiac.then(|| self.judge(limits))
    }

    fn judge(&self, limits: &Limits) -> Judgement {
        let of_groups =
            self.groups.iter().skip(1).flat_map(|group| {
                group.figures.iter().map(move |figure| (figure, format!(" in group {}", group.name)))
            });
        let all = Vec::from_iter(self.figures.iter().map(|figure| (figure, String::new())).chain(of_groups));
        let having = |verdict: Verdict| all.iter().filter(move |(figure, _)| figure.verdict(limits) == verdict);
        let failure = |(figure, group): &(&Figure, String)| {
            let (title, limit) = (figure.measure.title(), figure.measure.describe_limit(limits.of(figure.measure)));
            format!("{title}{group}: {}, where the limit is {limit}.", figure.describe())
        };
        if self.groups.is_empty() && self.leak_warning(limits).is_none() {
            return Judgement::untested("No heartbeat was found.");
        }
        let reasons = Vec::from_iter(having(Verdict::Outside).map(failure));
        if !reasons.is_empty() {
            return Judgement { verdict: Overall::Fail, reasons };
        }
        let verdict_of = |measure: Measure| Some(self.figure(measure)?.verdict(limits));
        if ![Measure::NoiseLeft, Measure::SignalToNoise].map(verdict_of).contains(&Some(Verdict::Within)) {
            return Judgement::untested("The noise that is left could not be held against a limit.");
        }
        if let Some(leak) = self.leak.as_ref().filter(|_| verdict_of(Measure::Leak) != Some(Verdict::Within)) {
            return Judgement::untested(leak.doubt.clone().unwrap_or("The leak test has no limit.".into()));
        }
        let mut reasons = vec!["The noise is within its limit, and no wave is found to be lost.".to_owned()];
        let unsure =
            Vec::from_iter(having(Verdict::Uncertain).map(|(own, group)| own.measure.title().to_owned() + group));
        reasons.extend((!unsure.is_empty()).then(|| format!("Too uncertain to count: {}.", unsure.join(", "))));
        Judgement { verdict: Overall::Pass, reasons }
    }
}
