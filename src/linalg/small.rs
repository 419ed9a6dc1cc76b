//! Decompositions of matrices with one row per channel or component.

use nalgebra::DMatrix;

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
    let eigen = (matrix * matrix.transpose()).try_symmetric_eigen(f64::EPSILON, 100 * matrix.nrows())?;
    let scaled = eigen.eigenvectors.map_with_location(|_, k, x| x / eigen.eigenvalues[k].sqrt());
    Some(scaled * (eigen.eigenvectors.transpose() * matrix)).filter(|result| result.iter().all(|x| x.is_finite()))
}
