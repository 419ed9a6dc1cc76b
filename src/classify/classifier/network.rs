//! The networks to choose from, and their settings.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Network {
    LlgmnNf,
    Llgmn,
    Mlans,
    Bpn,
    Bpn2,
}

impl Network {
    pub const ALL: [Self; 5] = [Self::LlgmnNf, Self::Llgmn, Self::Mlans, Self::Bpn, Self::Bpn2];

    /// Its name on the command line, its label, what it is, and what its training lowers.
    fn words(self) -> [&'static str; 4] {
        match self {
            Self::LlgmnNf => [
                "llgmn-nf",
                "LLGMN and neural filter",
                "Judges each window, then corrects that by the windows before. Best for states that last",
                "Cross-entropy",
            ],
            Self::Llgmn => {
                ["llgmn", "LLGMN", "Judges each window on its own, by a mixture of Gaussians", "Cross-entropy"]
            }
            Self::Mlans => ["mlans", "MLANS", "Fits Gaussians to each class. Needs more windows", "Misfit [nats]"],
            Self::Bpn => {
                ["bpn", "BPN, 1 hidden layer", "A plain back-propagation network, to compare", "Squared error"]
            }
            Self::Bpn2 => {
                ["bpn2", "BPN, 2 hidden layers", "A deeper back-propagation network, to compare", "Squared error"]
            }
        }
    }

    pub fn name(self) -> &'static str {
        self.words()[0]
    }

    pub fn label(self) -> &'static str {
        self.words()[1]
    }

    pub fn about(self) -> &'static str {
        self.words()[2]
    }

    pub fn loss_name(self) -> &'static str {
        self.words()[3]
    }

    pub fn has_filter(self) -> bool {
        self == Self::LlgmnNf
    }

    /// Only a back-propagation network has them; the others have components.
    pub fn hidden_layers(self) -> Option<usize> {
        match self {
            Self::Bpn => Some(1),
            Self::Bpn2 => Some(2),
            _ => None,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub network: Network,
    /// Gaussians for each class.
    pub components: usize,
    pub seed: u64,
}

impl Settings {
    pub const MAX_COMPONENTS: usize = 20;
}

impl Default for Settings {
    fn default() -> Self {
        Self { network: Network::LlgmnNf, components: 3, seed: 0 }
    }
}
