//! Does anything that was removed come from the chest?

use nalgebra::{DMatrix, DVector};

use super::{Evidence, Loss, Part};
use crate::detect::sources::{ChestModel, Location};
use crate::linalg::symmetric_eigen;
use crate::stats::quantile;

/// A source has this many times the power of the noise that is kept.
const MIN_POWER: f64 = 2.0;

/// `None` if the positions put nothing in the chest, before or after, and so cannot be right.
pub fn losses(evidence: &Evidence, model: &ChestModel) -> Option<Vec<Loss>> {
    let Evidence { kept_covariance: kept, removed_covariance: removed, .. } = *evidence;
    let whole = kept + removed;
    let (powers, _) = symmetric_eigen(kept.clone());
    let noise = quantile(powers, 0.5).max(1e-9 * whole.trace());
    let ridge = DMatrix::identity(whole.nrows(), whole.ncols()) * 1e-3 * noise;
    let factors = (whole + ridge).cholesky()?;
    // A loss is measured against its own source. Against the whole heart, all of a small foetus would be within limits.
    let loss = |component: Option<usize>, pattern: &DVector<f64>| Loss {
        component,
        percent: 100.0 * pattern.dot(&factors.solve(pattern)).clamp(0.0, 1.0).sqrt(),
        place: Some(model.place(pattern)),
        map: pattern.as_slice().into(),
    };

    let is_near = |part: &&Part| model.locate(&part.pattern) == Location::Chest;
    let of_part = |part: &Part| {
        let power = part.signal.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() / part.signal.len() as f64;
        loss(Some(part.number), &(&part.pattern * power.sqrt()))
    };
    let mut losses: Vec<Loss> = evidence.parts.iter().filter(is_near).map(of_part).collect();
    if losses.is_empty() {
        // Two components can each be mostly the environment's, and hold a source in the chest between them.
        losses.extend(model.near_sources(removed, MIN_POWER * noise).first().map(|pattern| loss(None, pattern)));
    }
    (!losses.is_empty() || !model.near_sources(kept, MIN_POWER * noise).is_empty()).then_some(losses)
}
