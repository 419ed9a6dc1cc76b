//! Telling states apart by band power, after Fukuda, Tsuji and Kaneko (1997).
//!
//! A network gives each window's posteriors, and a neural filter may then correct them by the windows before.
//!
//! It departs from the paper so as to learn from a minute of EEG. Powers are scaled by percentiles, a short recording
//! also teaches with shifted windows, the LLGMN has weight decay, and the filter trains on artificial series.

mod descent;
mod features;
mod filter;
mod llgmn;
mod mlans;
mod network;
mod perceptron;
mod score;
mod series;
pub mod study;
#[cfg(test)]
mod tests;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

pub use features::{BAND_COUNTS, BandPower, Features, WINDOW_LENGTHS, bands_hz};
pub use network::{Network, Settings};
pub use score::{FOLDS, Score, held_out_predictions};
pub use series::{MAX_EXAMPLES, Series, Window};

use crate::error::ensure;
use crate::{Progress, Result};
use descent::{Example, normalised};
use features::Scaling;
use filter::NeuralFilter;
use llgmn::Llgmn;
use perceptron::Perceptron;
use series::TrainingSet;

pub const FILTER_STAGE: &str = "Training the neural filter";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Classifier {
    pub network: Network,
    scaling: Scaling,
    #[serde(rename = "judge")]
    posterior: Posterior,
    filter: Option<NeuralFilter>,
}

/// What gives a single window's posteriors.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Posterior {
    Mixture(Llgmn),
    Perceptron(Perceptron),
}

impl Posterior {
    fn posteriors(&self, scaled: &[f64]) -> Vec<f64> {
        normalised(match self {
            Self::Mixture(network) => network.posteriors(scaled),
            Self::Perceptron(network) => network.outputs(scaled),
        })
    }
}

pub struct Trained {
    pub classifier: Classifier,
    pub converged: bool,
    /// The loss at each step: of the network, and then of the filter if there is one.
    pub curves: Vec<Vec<f64>>,
}

/// What a classifier makes of one window.
#[derive(Debug, Clone, PartialEq)]
pub struct Prediction {
    pub scaled: Vec<f64>,
    pub posteriors: Vec<f64>,
    pub filtered: Option<Vec<f64>>,
}

impl Prediction {
    /// The posteriors that decide.
    pub fn last(&self) -> &[f64] {
        self.filtered.as_ref().unwrap_or(&self.posteriors)
    }

    pub fn class(&self) -> usize {
        likeliest(self.last())
    }
}

fn likeliest(posteriors: &[f64]) -> usize {
    (0..posteriors.len()).max_by(|&a, &b| posteriors[a].total_cmp(&posteriors[b])).unwrap_or(0)
}

impl Classifier {
    /// The curves are gathered in `progress`, so trainings that run at once need one each.
    pub fn train(training_set: &TrainingSet, settings: Settings, progress: &Progress) -> Result<Trained> {
        let Settings { network, components, seed } = settings;
        let classes = training_set.network.len();
        let most = Settings::MAX_COMPONENTS;
        ensure!((1..=most).contains(&components), "a class has 1 to {most} Gaussians, not {components}");
        let lacks = |by_class: &[Vec<&[f64]>]| by_class.iter().any(Vec::is_empty);
        ensure!(
            !(lacks(&training_set.network) || network.has_filter() && lacks(&training_set.filter)),
            "a class has too few whole windows left once a part of its time is held out; label more time, or use shorter windows"
        );
        let scaling = Scaling::fit(&[training_set.network.concat(), training_set.filter.concat()].concat());
        let labelled =
            training_set.network.iter().enumerate().flat_map(|(class, own)| own.iter().map(move |x| (x, class)));
        let examples: Vec<Example> = labelled.map(|(features, class)| (scaling.apply(features), class)).collect();

        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        progress.begin("Training the network")?;
        let mixture = |(network, converged)| (Posterior::Mixture(network), converged);
        let (posterior, converged) = match network.hidden_layers() {
            Some(layers) => {
                let sizes = Perceptron::sizes(scaling.0.len(), layers, classes);
                let (network, converged) = Perceptron::train(&examples, sizes, rng, progress)?;
                (Posterior::Perceptron(network), converged)
            }
            None if network == Network::Mlans => mixture(mlans::train(&examples, classes, components, rng, progress)?),
            None => mixture(Llgmn::train(&examples, classes, components, training_set.worth as f64, rng, progress)?),
        };

        let mut curves = vec![progress.curve()];
        let mut filter = None;
        if network.has_filter() {
            let posteriors_of =
                |own: &Vec<&[f64]>| own.iter().map(|x| posterior.posteriors(&scaling.apply(x))).collect();
            let by_class: Vec<Vec<Vec<f64>>> = training_set.filter.iter().map(posteriors_of).collect();
            progress.begin(FILTER_STAGE)?;
            filter = Some(NeuralFilter::train(&by_class, training_set.mean_run, rng, progress)?);
            curves.push(progress.curve());
        }
        Ok(Trained { classifier: Self { network, scaling, posterior, filter }, converged, curves })
    }

    /// A prediction depends on no later window. The filter starts afresh after each break.
    pub fn apply(&self, windows: &[Window]) -> Vec<Prediction> {
        let unbroken = |windows: &[Window]| {
            let scaled: Vec<Vec<f64>> = windows.iter().map(|window| self.scaling.apply(&window.features)).collect();
            let posteriors: Vec<Vec<f64>> = scaled.iter().map(|x| self.posterior.posteriors(x)).collect();
            let mut filtered =
                self.filter.as_ref().map(|filter| filter.apply(&posteriors)).unwrap_or_default().into_iter();
            let pairs = scaled.into_iter().zip(posteriors);
            pairs.map(move |(scaled, posteriors)| Prediction { scaled, posteriors, filtered: filtered.next() })
        };
        windows.chunk_by(|_, next| next.follows).flat_map(unbroken).collect()
    }

    /// Whether a classifier that was read from a file has the weights for so many features and classes.
    pub fn is_valid_for(&self, inputs: usize, classes: usize) -> bool {
        let posterior_suits = match (&self.posterior, self.network.hidden_layers()) {
            (Posterior::Mixture(Llgmn { components, weights }), None) => {
                (1..=Settings::MAX_COMPONENTS).contains(components)
                    && weights.len() == Llgmn::weight_count(inputs, classes, *components)
            }
            (Posterior::Perceptron(Perceptron { sizes, weights }), Some(layers)) => {
                *sizes == Perceptron::sizes(inputs, layers, classes) && weights.len() == Perceptron::weight_count(sizes)
            }
            _ => false,
        };
        let filter_suits = self.filter.as_ref().map_or(!self.network.has_filter(), |NeuralFilter(networks)| {
            networks.len() == classes && networks.iter().all(|weights| weights.len() == filter::WEIGHTS)
        });
        posterior_suits && filter_suits && self.scaling.0.len() == inputs
    }
}
