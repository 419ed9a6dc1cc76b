//! A dataset's ICA: the unmixing is `icaweights * icasphere`, for the channels that `icachansind` counts from 1.

use nalgebra::DMatrix;

use crate::Recording;
use crate::formats::mat::Value;
use crate::formats::mat::write::Unnamed;
use crate::recording::{Channel, IcaWeights};

fn matrix(value: &Value) -> Option<DMatrix<f64>> {
    let Value::Numbers(array) = value else { return None };
    let [rows, columns] = array.shape[..] else { return None };
    let numbers = array.numbers();
    let is_sound = rows * columns == numbers.len() && !numbers.is_empty() && numbers.iter().all(|x| x.is_finite());
    is_sound.then(|| DMatrix::from_vec(rows, columns, numbers))
}

/// `None` if the dataset has none, or one that does not suit its `channels`.
pub fn read(dataset: &Value, channels: &[Channel]) -> Option<IcaWeights> {
    let weights = matrix(dataset.field("icaweights"))?;
    let sphere = matrix(dataset.field("icasphere")).filter(|sphere| sphere.nrows() == weights.ncols())?;
    let unmixing = weights * sphere;
    let mut numbers = dataset.field("icachansind").numbers();
    if numbers.is_empty() {
        numbers = (1..=channels.len()).map(|number| number as f64).collect();
    }
    let fitted: Vec<&Channel> =
        numbers.iter().map(|&number| channels.get((number as usize).checked_sub(1)?)).collect::<Option<_>>()?;
    let stated = matrix(dataset.field("icawinv")).filter(|mixing| mixing.shape() == (fitted.len(), unmixing.nrows()));
    let mixing =
        stated.or_else(|| unmixing.clone().try_svd(true, true, f64::EPSILON, 10_000)?.pseudo_inverse(0.0).ok())?;
    let marks = dataset.field("reject").field("gcompreject").numbers();
    let weights = IcaWeights {
        labels: fitted.iter().map(|channel| channel.name.clone()).collect(),
        rejected: (1..=unmixing.nrows())
            .zip(marks)
            .filter(|(_, mark)| *mark != 0.0)
            .map(|(number, _)| number)
            .collect(),
        unmixing,
        mixing,
        made_by: "ICA in EEGLAB".into(),
    };
    weights.is_sound().then(|| weights.rescaled(&fitted.iter().map(|channel| channel.si_factor()).collect::<Vec<_>>()))
}

/// The dataset's variables for it. `factors` turn each channel's values into those that are written.
pub fn variables(recording: &Recording, factors: &[f64]) -> Vec<(&'static str, Unnamed)> {
    let Some((weights, indices)) = recording.origin.ica.as_deref().and_then(|own| Some((own, places(own, recording)?)))
    else {
        return ["icawinv", "icasphere", "icaweights", "icaact"].map(|name| (name, Unnamed::row(None))).into();
    };
    let to_written = |&index: &usize| factors[index] / recording.channels[index].si_factor();
    let weights = weights.clone().rescaled(&indices.iter().map(to_written).collect::<Vec<_>>());
    let array = |matrix: &DMatrix<f64>| Unnamed::matrix(matrix.nrows(), matrix.iter().copied());
    let marks = (1..=weights.count()).map(|number| f64::from(weights.rejected.contains(&number)));
    vec![
        ("icawinv", array(&weights.mixing)),
        ("icasphere", array(&DMatrix::identity(indices.len(), indices.len()))),
        ("icaweights", array(&weights.unmixing)),
        ("icaact", Unnamed::row(None)),
        ("icachansind", Unnamed::row(indices.iter().map(|&index| index as f64 + 1.0))),
        ("reject", Unnamed::structs(["gcompreject"], vec![[Unnamed::row(marks)]])),
    ]
}

/// Where its channels are in the recording, if all are.
pub fn places(weights: &IcaWeights, recording: &Recording) -> Option<Vec<usize>> {
    weights.labels.iter().map(|label| recording.channels.iter().position(|channel| channel.name == *label)).collect()
}
