//! Everything that the user has chosen, as one value. Undo, saved analyses and batch runs all use it.

use serde::{Deserialize, Serialize};

use super::{Cleaning, Corrections, Decomposition, FitSettings, ModeStep, ModeStore, Preprocessed, Rejection, Step};
use crate::error::ensure;
use crate::formats::Positions;
use crate::quality::Limits;
use crate::recording::bare_label;
use crate::{Annotation, Channel, ChannelKind, Progress, Recording, Result};

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Analysis {
    /// Sensor positions from a file, which replace those that the names imply.
    pub positions: Positions,
    pub marks: Marks,
    pub preprocessing: Vec<Switched>,
    pub fit: FitSettings,
    pub rejection: Rejection,
    /// Modes that are taken out of channels, after the components.
    pub modes: Vec<ModeStep>,
    /// After cleaning, rebuild the bad EEG channels from the others.
    pub interpolate_bad: bool,
    /// These two change only how the result is judged.
    pub corrections: Corrections,
    pub limits: Limits,
}

/// What the user has marked in this one recording.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Marks {
    pub bad_channels: Vec<String>,
    /// Those that the file calls bad and the user does not.
    pub good_channels: Vec<String>,
    /// Those whose text starts with BAD are left out of the fit.
    pub annotations: Vec<Annotation>,
}

impl Marks {
    /// `channel` is as it was loaded.
    pub fn is_bad(&self, channel: &Channel) -> bool {
        self.bad_channels.contains(&channel.name) || (channel.bad && !self.good_channels.contains(&channel.name))
    }

    pub fn toggle(&mut self, channel: &Channel) {
        let bad = !self.is_bad(channel);
        [&mut self.bad_channels, &mut self.good_channels]
            .into_iter()
            .for_each(|list| list.retain(|name| *name != channel.name));
        if bad != channel.bad {
            if bad { &mut self.bad_channels } else { &mut self.good_channels }.push(channel.name.clone());
        }
    }
}

/// A step that can be switched off without being forgotten.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Switched {
    pub on: bool,
    pub step: Step,
}

impl Analysis {
    /// The steps that are switched on.
    pub fn steps(&self) -> Vec<Step> {
        self.preprocessing.iter().filter(|entry| entry.on).map(|entry| entry.step.clone()).collect()
    }

    /// Only what [`Self::prepare`] depends on.
    pub fn for_preparation(&self) -> Self {
        let preprocessing = self.preprocessing.iter().filter(|entry| entry.on).cloned().collect();
        Self { positions: self.positions.clone(), marks: self.marks.clone(), preprocessing, ..Self::default() }
    }

    /// Only what the components depend on. When this changes, they are stale.
    pub fn for_fit(&self) -> Self {
        let mut inputs = Self { fit: self.fit.clone(), ..self.for_preparation() };
        inputs.marks.annotations.retain(Annotation::marks_bad_data);
        inputs
    }

    /// Only what the cleaned recording depends on.
    pub fn for_cleaning(&self) -> Self {
        Self { corrections: Corrections::default(), limits: Limits::default(), ..self.clone() }
    }

    /// Only what suits another recording: no marks, spans or component numbers.
    pub fn for_others(&self) -> Self {
        let rejection = Rejection::default().with_options_of(&self.rejection);
        let modes = self.modes.iter().filter(|step| step.span_s.is_none()).cloned().collect();
        Self { marks: Marks::default(), corrections: Corrections::default(), modes, rejection, ..self.clone() }
    }

    /// Places the sensors, applies the marks and runs the steps.
    pub fn prepare(&self, recording: &Recording, progress: &Progress) -> Result<Preprocessed> {
        let mut marked = recording.clone();
        place(&mut marked, &self.positions)?;
        for (labels, bad) in [(&self.marks.good_channels, false), (&self.marks.bad_channels, true)] {
            if !labels.is_empty() {
                recording.find_channels(labels)?.into_iter().for_each(|index| marked.channels[index].bad = bad);
            }
        }
        marked.annotate(self.marks.annotations.iter().cloned());
        Preprocessed::run(&marked, &self.steps(), progress)
    }

    /// Takes out the components, and then the modes. `decomposition` is that of `prepared`.
    pub fn clean(
        &self,
        prepared: &Recording,
        decomposition: Option<&Decomposition>,
        store: &ModeStore,
        progress: &Progress,
    ) -> Result<Cleaning> {
        let cleaning = match decomposition {
            Some(decomposition) => decomposition.cleaning(&self.rejection, store, progress)?,
            None => Cleaning::unchanged(prepared),
        };
        cleaning.without_modes(&self.modes, store, progress)
    }

    pub fn removes_anything(&self) -> bool {
        !self.rejection.is_empty() || !self.modes.is_empty()
    }

    /// Without what makes [`Self::clean`] take time.
    pub fn quick_part(&self) -> Self {
        let rejection = Rejection { modes: Vec::new(), refine: false, ..self.rejection.clone() };
        Self { rejection, modes: Vec::new(), ..self.clone() }
    }

    /// What comes after the cleaning.
    pub fn finish(&self, cleaned: Recording) -> Result<Recording> {
        if self.interpolate_bad { super::repair::interpolate_bad(cleaned) } else { Ok(cleaned) }
    }
}

pub fn place(recording: &mut Recording, positions: &Positions) -> Result<()> {
    if positions.is_empty() {
        return Ok(());
    }
    let by_label: Positions = positions.iter().map(|(label, place)| (bare_label(label), *place)).collect();
    let mut placed = 0;
    for channel in recording.channels.iter_mut().filter(|channel| channel.kind.is_signal()) {
        // Computed positions are in another frame, so they do not mix with measured ones.
        channel.position_m = by_label.get(&bare_label(&channel.name)).copied();
        placed += usize::from(channel.position_m.is_some());
        if channel.position_m.is_some() && channel.kind == ChannelKind::Unknown {
            channel.kind = ChannelKind::Eeg;
        }
    }
    ensure!(placed > 0, "none of the positions ({}) has the name of a channel", crate::words::list(positions.keys()));
    Ok(())
}
