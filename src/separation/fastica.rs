//! FastICA: the fixed-point iteration w ← ⟨g(wᵀz) z⟩ − ⟨g′(wᵀz)⟩ w on white data.
//!
//! Hyvärinen, IEEE Trans. Neural Networks 10 (1999). The symmetric form moves all rows at once and
//! decorrelates them evenly. Deflation finds one row at a time, orthogonal to those before it.

use std::f64::consts::FRAC_1_SQRT_2;

use nalgebra::DMatrix;

use super::moments::Moments;
use super::momentum::Momentum;
use super::passes::Passes;
use super::{Convergence, Solution, Solver, Training, random_rotation, report_descent};
use crate::linalg::nearest_orthonormal;
use crate::{Progress, Result};

/// On 1 − |cos| of the largest turn of a row. The customary 1e-4 often stops while passing a saddle.
const TOLERANCE: f64 = 1e-7;
const SMALL_ANGLE: f64 = 0.1;
const MAX_ESCAPES: usize = 3;
/// A pair whose curvature is below this lies on a saddle; nearer to zero it is just two Gaussian sources.
const SADDLE_CURVATURE: f64 = -0.01;

pub(super) fn solve(white: &Training, solver: &Solver, progress: &Progress) -> Result<Solution> {
    let start = random_rotation(white.data.count(), solver.seed);
    if solver.deflation {
        by_deflation(white, solver, &start, progress)
    } else {
        symmetric(white, solver, start, progress)
    }
}

fn symmetric(white: &Training, solver: &Solver, mut rows: DMatrix<f64>, progress: &Progress) -> Result<Solution> {
    let report = |residual| report_descent(progress, residual, TOLERANCE);
    let mut passes = Passes::new(white, solver.contrast);
    let mut convergence = iterate(&mut passes, &mut rows, nearest_orthonormal, solver.max_iterations, report)?;
    for _ in 0..MAX_ESCAPES {
        if !convergence.converged || !leave_saddles(white, solver, &mut rows) {
            break;
        }
        let left = solver.max_iterations - convergence.iterations;
        let more = iterate(&mut passes, &mut rows, nearest_orthonormal, left, report)?;
        convergence = Convergence { iterations: convergence.iterations + more.iterations, ..more };
    }
    Ok(Solution { matrix: rows, convergence })
}

/// Reports the iterations and the residual of the row that needed most.
fn by_deflation(white: &Training, solver: &Solver, start: &DMatrix<f64>, progress: &Progress) -> Result<Solution> {
    let count = start.nrows();
    let (mut matrix, mut worst) = (DMatrix::zeros(count, count), Convergence::EXACT);
    let mut passes = Passes::exact(white, solver.contrast);
    for k in 0..count {
        let found = matrix.rows(0, k).into_owned();
        let constrain = |row: &DMatrix<f64>| {
            // Twice, since what is left after the first time may be mostly rounding error.
            let once = |row: &DMatrix<f64>| (row - row * found.transpose() * &found).try_normalize(1e-12);
            once(&once(row)?)
        };
        let mut row = constrain(&start.rows(k, 1).into_owned()).unwrap_or_else(|| start.rows(k, 1).into_owned());
        let own = iterate(&mut passes, &mut row, constrain, solver.max_iterations, |_| progress.advance(k, count))?;
        matrix.set_row(k, &row.row(0));
        worst = Convergence {
            converged: worst.converged && own.converged,
            iterations: worst.iterations.max(own.iterations),
            residual: worst.residual.max(own.residual),
        };
    }
    Ok(Solution { matrix, convergence: worst })
}

fn iterate(
    passes: &mut Passes,
    rows: &mut DMatrix<f64>,
    constrain: impl Fn(&DMatrix<f64>) -> Option<DMatrix<f64>>,
    max_iterations: usize,
    report: impl Fn(f64) -> Result<()>,
) -> Result<Convergence> {
    let mut convergence = Convergence::NOT_STARTED;
    let mut momentum = Momentum::new(rows.nrows(), rows.ncols());
    while !convergence.converged && convergence.iterations < max_iterations {
        let moments = passes.moments(rows);
        let mut target = moments.scores_by_white - rows.map_with_location(|i, _, weight| moments.slopes[i] * weight);
        // A row and its negative are the same component.
        for (mut new, old) in target.row_iter_mut().zip(rows.row_iter()) {
            new *= new.dot(&old).signum();
        }
        let was_exact = passes.was_exact();
        let estimate = if was_exact { None } else { small_step(rows, &target) };
        let Some(step) = estimate.or_else(|| Some(constrain(&target)? - &*rows)) else { break };
        let residual = step.row_iter().map(|row| row.norm_squared() / 2.0).fold(0.0, f64::max);
        passes.note_distance((residual / TOLERANCE).sqrt());
        // Only an exact pass may end the search.
        if residual < TOLERANCE && !was_exact {
            continue;
        }
        convergence = Convergence::after(convergence.iterations + 1, residual, TOLERANCE);
        *rows = constrain(&(&*rows + momentum.next_move(step))).unwrap_or_else(|| rows.clone());
        report(residual)?;
    }
    Ok(convergence)
}

/// The step to the decorrelated `target` to first order, if it is small. That spares an eigendecomposition.
fn small_step(rows: &DMatrix<f64>, target: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let overlap = target * rows.transpose();
    let turn = overlap.map_with_location(|i, j, x| (x - overlap[(j, i)]) / (overlap[(i, i)] + overlap[(j, j)]));
    turn.iter().all(|angle| angle.abs() < SMALL_ANGLE).then(|| turn * rows)
}

/// Turns by 45° each pair of rows whose contrast would rise under a rotation. Gives whether there was one.
fn leave_saddles(white: &Training, solver: &Solver, rows: &mut DMatrix<f64>) -> bool {
    let moments = Moments::of(white, rows, solver.contrast, true);
    let own = (&moments.scores_by_white * rows.transpose()).diagonal();
    let bend = |i: usize, j: usize| (own[i] - moments.slopes[i]).signum() * (own[i] - moments.curvature[(i, j)]);
    let mut turned = vec![false; rows.nrows()];
    for (i, j) in (0..turned.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
        if !turned[i] && !turned[j] && bend(i, j) + bend(j, i) < SADDLE_CURVATURE {
            let (sum, difference) = (rows.row(i) + rows.row(j), rows.row(i) - rows.row(j));
            rows.set_row(i, &(sum * FRAC_1_SQRT_2));
            rows.set_row(j, &(difference * FRAC_1_SQRT_2));
            (turned[i], turned[j]) = (true, true);
        }
    }
    turned.contains(&true)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rows::Rows;
    use crate::separation::{Method, tests::solver};

    #[test]
    fn a_start_exactly_on_a_saddle_is_left() {
        // Every pair of values occurs equally often, so the data is symmetric about the diagonals.
        let level = |k: usize| (k as f32 - 19.5) / (1599.0f32 / 12.0).sqrt();
        let data = Rows::from_fn(2, 1600, |row, t| level(if row == 0 { t / 40 } else { t % 40 }));
        let white = Training { data, segments: Vec::new() };
        let saddle = DMatrix::from_row_slice(2, 2, &[1.0, 1.0, 1.0, -1.0]) * FRAC_1_SQRT_2;
        let solution = symmetric(&white, &solver(Method::FastIca), saddle, &Progress::default()).unwrap();
        assert!(solution.convergence.converged && solution.matrix.iter().all(|x| x.abs() < 1e-3 || x.abs() > 0.999));
    }
}
