//! The ways of cleaning, and a recording as they leave it.

pub mod blocks;
mod chain;
mod cleaner;
mod components;
mod electrodes;
mod environment;
mod eyes;
mod flux_jumps;
mod gate;
mod heartbeat;
mod imfs;
mod mains;
mod muscle;
mod protection;
mod review;
mod suggestion;
mod targeted;
#[cfg(test)]
mod tests;

use std::ops::Deref;

use serde::{Deserialize, Serialize};

pub use chain::{Cleaning, difference};
pub use cleaner::{Action, Cleaner, Input, Removal, RemovedSource};
pub use components::occurrence::Band;
pub use components::refinement::{Refinement, can_refine};
pub use components::rejection::Rejection;
pub use components::{imfs_removed_from_components, most_changed_channels, removed_share};
pub use flux_jumps::{DistantSources, FluxJumps};
pub use imfs::{Bands, ImfRemoval};
pub use review::{Change, Order};
pub use suggestion::Suggestion;
pub use targeted::{ElectrodeRepair, EyeRemoval, HeartbeatRemoval, MainsRemoval, MuscleRemoval};

macro_rules! register {
    ($($name:ident($settings:ty),)*) => {
        /// The settings of any cleaner, as an analysis stores them.
        #[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
        #[serde(rename_all = "kebab-case")]
        pub enum AnyCleaner { $($name($settings)),* }

        impl AnyCleaner {
            /// Its name in a saved analysis and for `--remove`, such as `flux-jumps`.
            pub fn name(&self) -> String {
                kebab_case(match self { $(Self::$name(_) => stringify!($name)),* })
            }

            /// Cleaners run in the order in which they are registered.
            pub fn rank(&self) -> usize {
                [$(matches!(self, Self::$name(_))),*].iter().take_while(|&&is_own| !is_own).count()
            }
        }

        impl Deref for AnyCleaner {
            type Target = dyn Cleaner;

            fn deref(&self) -> &Self::Target {
                match self { $(Self::$name(settings) => settings),* }
            }
        }
    };
}

fn kebab_case(name: &str) -> String {
    let spaced = name.chars().flat_map(|letter| letter.is_uppercase().then_some('-').into_iter().chain([letter]));
    spaced.skip(1).collect::<String>().to_lowercase()
}

// Those that precede the separation come first. Components come late, so that a click refits nothing before them.
register! {
    Mains(MainsRemoval),
    Electrodes(ElectrodeRepair),
    Eyes(EyeRemoval),
    Heartbeat(HeartbeatRemoval),
    Muscle(MuscleRemoval),
    Jumps(FluxJumps),
    Room(DistantSources),
    Components(Rejection),
    Refinement(Refinement),
    Imfs(ImfRemoval),
}
