//! The cleaners that find one kind of artifact in EEG or MEG by themselves, and remove it only where it is.

use serde::{Deserialize, Serialize};

use super::{Action, Cleaner, Input, Removal};
use crate::cleaning::blocks::{Artifact, Event};
use crate::labels::Label;
use crate::{Progress, Recording, Result};

macro_rules! targeted {
    ($($name:ident: $artifact:ident, $label:ident, $description:literal;)*) => {$(
        #[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
        pub struct $name {}

        impl Cleaner for $name {
            fn describe(&self) -> String {
                $description.into()
            }

            fn fit(&self, input: &Input, progress: &Progress) -> Result<Removal> {
                fit(Artifact::$artifact, input, progress)
            }

            fn target(&self) -> Option<Label> {
                Some(Label::$label)
            }

            /// Hum would use up components.
            fn precedes_separation(&self) -> bool {
                Artifact::$artifact == Artifact::Mains
            }
        }
    )*};
}

targeted! {
    MainsRemoval: Mains, Mains, "mains hum";
    ElectrodeRepair: Electrodes, ChannelNoise, "pops and noisy electrodes";
    EyeRemoval: Eyes, Eye, "blinks and eye movements";
    HeartbeatRemoval: Heartbeat, Heart, "the heartbeat";
    MuscleRemoval: Muscle, Muscle, "muscle";
}

fn fit(artifact: Artifact, input: &Input, progress: &Progress) -> Result<Removal> {
    let found = artifact.find(input.recording, input.modality, progress)?;
    Ok(Removal {
        channels: found.removed,
        // Without its hum a channel may be far smaller than the file's steps were chosen for, but they still hold it.
        is_local: true,
        actions: found.events.into_iter().map(|event| action(event, input.recording)).collect(),
        notes: found.notes,
        ..Removal::default()
    })
}

fn action(event: Event, recording: &Recording) -> Action {
    const SLACK_S: f64 = 1e-6;
    let whole_s = recording.span_s();
    let is_throughout = event.span_s.start <= whole_s.start + SLACK_S && event.span_s.end >= whole_s.end - SLACK_S;
    let span_s = (!is_throughout).then_some([event.span_s.start, event.span_s.end]);
    let reason = if event.is_left_in { format!("may be cerebral: {}", event.reason) } else { event.reason.into() };
    Action { size: Some(event.size), is_left_in: event.is_left_in, ..Action::removed(span_s, event.channels, reason) }
}
