//! Plain statistics that several layers need.

pub mod quantiles;

use nalgebra::DMatrix;

/// Zero where there is nothing to divide by.
pub fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}

/// The sum of the squares.
pub fn energy(values: &[f64]) -> f64 {
    values.iter().map(|x| x * x).sum()
}

/// Zero for no values.
pub fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by((share * last as f64).round() as usize, f64::total_cmp).1
}

/// Of two middle values, [`quantile`] gives the higher.
pub fn lower_median(values: impl IntoIterator<Item = f64>) -> f64 {
    -quantile(values.into_iter().map(|x| -x), 0.5)
}

/// With mean 0 and variance 1, or all zero.
pub fn standardised(mut values: Vec<f64>) -> Vec<f64> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let deviation = (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt();
    values.iter_mut().for_each(|x| *x = ratio(*x - mean, deviation));
    values
}

pub fn standardised_rows(signals: &DMatrix<f64>) -> DMatrix<f64> {
    let rows = signals.row_iter().flat_map(|row| standardised(row.iter().copied().collect()));
    DMatrix::from_row_iterator(signals.nrows(), signals.ncols(), rows)
}

/// For each row of `own`, its partner among the rows of `other` and their correlation. The best pairs go first.
pub fn matched(own: &DMatrix<f64>, other: &DMatrix<f64>) -> Vec<Option<(usize, f64)>> {
    let correlations = standardised_rows(own) * standardised_rows(other).transpose() / own.ncols() as f64;
    let mut pairs: Vec<(usize, usize)> =
        (0..own.nrows()).flat_map(|a| (0..other.nrows()).map(move |b| (a, b))).collect();
    pairs.sort_by(|&a, &b| correlations[b].abs().total_cmp(&correlations[a].abs()));
    let mut partners: Vec<Option<(usize, f64)>> = vec![None; own.nrows()];
    for (a, b) in pairs {
        if partners[a].is_none() && partners.iter().flatten().all(|partner| partner.0 != b) {
            partners[a] = Some((b, correlations[(a, b)]));
        }
    }
    partners
}
