//! MLANS, Perlovsky and McManus's network: a Gaussian mixture for each class, fitted by maximum likelihood.
//!
//! Its means and covariances are estimated, where the LLGMN learns only what tells classes apart. The result is
//! written as an LLGMN's weights, which give the same posteriors.

use nalgebra::{DMatrix, DVector};
use rand_chacha::ChaCha8Rng;

use super::descent::{Example, dot, random_weights, record, softmax};
use super::llgmn::{Llgmn, expand};
use crate::error::{ensure, invalid};
use crate::{Progress, Result, words};

const MAX_STEPS: usize = 1000;
/// The paper's limit on the Bhattacharyya distance between the posteriors of two steps.
const TOLERANCE: f64 = 1e-4;
/// Added to each variance, since a component may shrink onto a few windows.
const MIN_VARIANCE: f64 = 1e-4;

/// The weights on [`expand`]'s terms that give the logarithm of a component's prior times its density.
///
/// The component is fitted to `members`: expanded windows, each with the share that belongs to it.
fn component(members: &[(&[f64], f64)], inputs: usize, total: usize) -> Result<Vec<f64>> {
    let size = members.iter().map(|(_, share)| share).sum::<f64>().max(1e-300);
    let moment = |h: usize| members.iter().map(|(x, share)| share * x[h]).sum::<f64>() / size;
    let mean = DVector::from_fn(inputs, |i, _| moment(1 + i));
    let pairs = || (0..inputs).flat_map(|i| (i..inputs).map(move |j| (i, j)));
    let mut covariance = DMatrix::identity(inputs, inputs) * MIN_VARIANCE;
    for (h, (i, j)) in (1 + inputs..).zip(pairs()) {
        covariance[(j, i)] += moment(h) - mean[i] * mean[j];
    }
    // The factorisation reads only the lower triangle.
    let factor = covariance.cholesky().ok_or_else(|| invalid!("a covariance of MLANS is singular"))?;
    let precision = factor.inverse();
    let linear = factor.solve(&mean);
    let constant = (size / total as f64).ln() - (factor.ln_determinant() + linear.dot(&mean)) / 2.0;
    let quadratic = pairs().map(|(i, j)| -precision[(i, j)] * if i == j { 0.5 } else { 1.0 });
    Ok([constant].into_iter().chain(linear.iter().copied()).chain(quadratic).collect())
}

/// Gives also whether training converged.
pub fn train(
    examples: &[Example],
    classes: usize,
    components: usize,
    rng: &mut ChaCha8Rng,
    progress: &Progress,
) -> Result<(Llgmn, bool)> {
    let inputs = examples[0].0.len();
    let fewest = (0..classes).map(|class| examples.iter().filter(|(_, own)| *own == class).count()).min().unwrap_or(0);
    ensure!(
        fewest >= components * (inputs + 1),
        "MLANS needs {} training windows of each class to estimate {} of {inputs} features, and has {fewest}; \
         use fewer components, bands or channels, or the LLGMN",
        components * (inputs + 1),
        words::count(components, "covariance")
    );
    let expanded: Vec<Example> = examples.iter().map(|(x, class)| (expand(x), *class)).collect();
    // Random planes cut each class into its first components. Even shares would start at a saddle point.
    let mut rows: Vec<Vec<f64>> =
        (0..classes * components).map(|_| random_weights(expanded[0].0.len(), 3.0, rng)).collect();
    let mut shares = vec![vec![0.0; components]; examples.len()];
    let mut converged = false;
    for step in 0..MAX_STEPS {
        let mut loss = 0.0;
        let mut distance = 0.0;
        for ((x, class), old) in expanded.iter().zip(&mut shares) {
            let mut new: Vec<f64> = rows[class * components..][..components].iter().map(|row| dot(row, x)).collect();
            loss -= softmax(&mut new) / examples.len() as f64;
            distance -= old.iter().zip(&new).map(|(old, new)| (old * new).sqrt()).sum::<f64>().ln();
            *old = new;
        }
        if step > 0 {
            record(loss, progress)?;
        }
        converged = distance <= TOLERANCE;
        if converged {
            break;
        }
        for (unit, row) in rows.iter_mut().enumerate() {
            let own = expanded.iter().zip(&shares).filter(|((_, class), _)| *class == unit / components);
            let members: Vec<_> = own.map(|((x, _), shares)| (&x[..], shares[unit % components])).collect();
            *row = component(&members, inputs, examples.len())?;
        }
    }
    let last = rows.pop().unwrap_or_default();
    let weights = rows.iter().flat_map(|row| row.iter().zip(&last).map(|(own, last)| own - last)).collect();
    Ok((Llgmn { components, weights }, converged))
}
