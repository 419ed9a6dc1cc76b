//! Decompositions of matrices with one row per channel or component.

use nalgebra::DMatrix;

/// As JSON holds a matrix.
pub fn to_rows(matrix: &DMatrix<f64>) -> Vec<Vec<f64>> {
    matrix.row_iter().map(|row| row.iter().copied().collect()).collect()
}

/// The rows have one length.
pub fn from_rows(rows: &[Vec<f64>]) -> DMatrix<f64> {
    DMatrix::from_fn(rows.len(), rows.first().map_or(0, Vec::len), |row, column| rows[row][column])
}

/// Eigenvalues from the largest down, and their eigenvectors as columns.
///
/// Each eigenvector's largest entry is positive, so the result is fixed by the matrix alone.
pub fn symmetric_eigen(matrix: DMatrix<f64>) -> (Vec<f64>, DMatrix<f64>) {
    let eigen = matrix.symmetric_eigen();
    let mut order: Vec<usize> = (0..eigen.eigenvalues.len()).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    let mut vectors = eigen.eigenvectors.select_columns(&order);
    for mut vector in vectors.column_iter_mut() {
        vector *= vector[vector.iamax()].signum();
    }
    (order.iter().map(|&k| eigen.eigenvalues[k]).collect(), vectors)
}

/// (M Mᵀ)^(−1/2) M: the matrix with orthonormal rows that is nearest to M, unless M is singular.
pub fn nearest_orthonormal(matrix: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let identity = DMatrix::identity(matrix.nrows(), matrix.nrows());
    // Near the answer, as after a small step, Newton-Schulz iterations square the error at a tenth of the cost.
    let mut near = matrix.clone();
    for _ in 0..8 {
        let error = &near * near.transpose() - &identity;
        match error.norm() {
            ..1e-13 => return Some(near),
            ..0.5 => near -= error * &near / 2.0,
            _ => break,
        }
    }
    let eigen = (matrix * matrix.transpose()).try_symmetric_eigen(f64::EPSILON, 100 * matrix.nrows())?;
    let scaled = eigen.eigenvectors.map_with_location(|_, k, x| x / eigen.eigenvalues[k].sqrt());
    Some(scaled * (eigen.eigenvectors.transpose() * matrix)).filter(|result| result.iter().all(|x| x.is_finite()))
}

/// By Taylor's series on a fraction of the matrix. That of a skew matrix is a rotation.
pub fn exponential(matrix: &DMatrix<f64>) -> DMatrix<f64> {
    let squarings = (2.0 * matrix.norm()).log2().ceil().clamp(0.0, 64.0) as i32;
    let fraction = matrix / 2f64.powi(squarings);
    let mut sum = DMatrix::identity(matrix.nrows(), matrix.nrows()) + &fraction;
    let mut term = fraction.clone();
    for power in 2..12 {
        term = &fraction * term / f64::from(power);
        sum += &term;
        if term.norm() < 1e-9 {
            break;
        }
    }
    (0..squarings).fold(sum, |root, _| &root * &root)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::gaussian_matrix;

    #[test]
    fn the_exponential_is_that_of_pade_for_small_and_large_matrices() {
        for size in [0.0, 1e-4, 0.05, 2.0] {
            let matrix = gaussian_matrix(6, 6, 1) * size;
            assert!((exponential(&matrix) - matrix.exp()).amax() < 1e-9 * matrix.exp().amax(), "{size}");
        }
    }

    #[test]
    fn the_nearest_rotation_is_that_of_the_svd_from_near_and_from_far() {
        for distance in [0.01, 1.0] {
            let matrix = gaussian_matrix(6, 6, 1).qr().q() + gaussian_matrix(6, 6, 2) * distance;
            let svd = matrix.clone().svd(true, true);
            assert!((nearest_orthonormal(&matrix).unwrap() - svd.u.unwrap() * svd.v_t.unwrap()).amax() < 1e-10);
        }
        assert!(nearest_orthonormal(&DMatrix::zeros(3, 3)).is_none());
    }
}
