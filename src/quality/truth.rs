//! Judging a cleaning against the clean signal, which only a simulation has.

use nalgebra::DMatrix;

use crate::Recording;
use crate::decomposition::Decomposition;
use crate::linalg::{add_products, in_shares};
use crate::recording::{Channel, read_block};
use crate::rows::{Rows, block_len, blocks};
use crate::stats::energy;

fn error_block(found: &[Channel], truth: &Rows<f64>, range: std::ops::Range<usize>) -> Rows<f64> {
    let mut error = read_block(found, range);
    for (row, truth) in error.iter_mut().zip(truth.iter()) {
        row.iter_mut().zip(truth).for_each(|(x, true_x)| *x -= true_x);
    }
    error
}

/// The energy of the truth over that of the error, in the given channels.
pub fn signal_to_noise_db(found: &Recording, truth: &Recording, channels: &[usize]) -> f64 {
    let found = found.pick(channels);
    let truth = truth.pick(channels);
    let shares = in_shares(&blocks(0..truth[0].len(), block_len(truth.len())), |ranges| {
        ranges.iter().fold((0.0, 0.0), |(signal, noise), range| {
            let truth = read_block(&truth, range.clone());
            let error = error_block(&found, &truth, range.clone());
            (signal + truth.iter().map(energy).sum::<f64>(), noise + error.iter().map(energy).sum::<f64>())
        })
    });
    10.0 * (shares.iter().map(|share| share.0).sum::<f64>() / shares.iter().map(|share| share.1).sum::<f64>()).log10()
}

/// The numbers of the components whose removal brings the recording noticeably nearer to the truth.
pub fn noise_components(decomposition: &Decomposition, truth: &Recording) -> Vec<usize> {
    /// Of the whole error's energy.
    const NOTICEABLE: f64 = 1e-4;
    let fitted = &decomposition.selection.fitted;
    let noisy = decomposition.recording.pick(fitted);
    let truth = truth.pick(fitted);
    let count = decomposition.count();
    let mut overlap = DMatrix::zeros(fitted.len(), count);
    let mut energies = vec![0.0; count];
    let mut whole = 0.0;
    for range in blocks(0..truth[0].len(), block_len(truth.len())) {
        let error = error_block(&noisy, &read_block(&truth, range.clone()), range.clone());
        let sources = read_block(&decomposition.components.channels, range);
        add_products(error.view(), sources.view(), &mut overlap);
        energies.iter_mut().zip(sources.iter()).for_each(|(sum, row)| *sum += energy(row));
        whole += error.iter().map(energy).sum::<f64>();
    }
    // ‖e‖² − ‖e − a·s‖² = 2 aᵀe sᵀ − ‖a‖²‖s‖².
    let gain = |k: usize| {
        let pattern = decomposition.unmixing.patterns.column(k);
        2.0 * pattern.dot(&overlap.column(k)) - pattern.norm_squared() * energies[k]
    };
    (0..count).filter(|&k| gain(k) > NOTICEABLE * whole).map(|k| k + 1).collect()
}
