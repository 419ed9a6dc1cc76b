//! MNE's `-ica.fif`. It whitens the channels, turns them onto orthonormal principal axes, and unmixes the first of those.

use std::path::Path;

use nalgebra::{DMatrix, DVector};

use super::tags::{Chain, ints, list, tag, text, within};
use super::write::{closing, info, opening};
use super::{block, data, kind};
use crate::error::{ensure, invalid};
use crate::formats::SampleType::{Float32, Float64, Int32};
use crate::linalg::symmetric_eigen;
use crate::recording::{Channel, FifDetails, IcaWeights};
use crate::{Progress, Result};

const PARAMETERS: i32 = 3601;
const WHITENER: i32 = 3603;
const AXES: i32 = 3604;
const VARIANCES: i32 = 3605;
const MEANS: i32 = 3606;
const UNMIXING: i32 = 3607;
const EXCLUDED: i32 = 3608;
const OTHER_PARAMETERS: i32 = 3609;

pub fn read(path: &Path, progress: &Progress) -> Result<IcaWeights> {
    let mut chain = Chain::open(path, progress)?;
    ensure!(chain.tags.iter().any(|tag| tag.block == block::ICA), "it is a FIF file, but holds no ICA");
    let damaged = || invalid!("the file is damaged: its matrices do not fit each other");
    let labels = chain.list(block::ICA, kind::ROW_NAMES)?;
    let mut matrix = |kind| -> Result<DMatrix<f64>> {
        let tag = *chain.all(block::ICA, kind).first().ok_or_else(damaged)?;
        parse_matrix(tag.data_type, &chain.bytes(&tag)?).ok_or_else(damaged)
    };
    let whitener = matrix(WHITENER)?;
    let axes = matrix(AXES)?;
    let square = matrix(UNMIXING)?;
    // It holds each channel's spread, or with a noise covariance the whitening itself.
    let whitening = match whitener.ncols() {
        1 if whitener.nrows() == labels.len() => DMatrix::from_diagonal(&whitener.column(0).map(f64::recip)),
        _ => whitener,
    };
    let fits = square.is_square() && square.nrows() <= axes.nrows() && axes.ncols() == whitening.nrows();
    ensure!(fits && whitening.ncols() == labels.len() && whitening.iter().all(|x| x.is_finite()), "{}", damaged());
    let axes = axes.rows(0, square.nrows());
    let colouring = pseudo_inverse(&whitening).ok_or_else(damaged)?;
    let parameters = chain.texts(block::ICA, OTHER_PARAMETERS)?.concat();
    let method = parameters.split(';').find_map(|entry| entry.strip_prefix("method:")).unwrap_or("ICA");
    let excluded = chain.numbers(block::ICA, EXCLUDED)?;
    Ok(IcaWeights {
        labels,
        mixing: colouring * axes.transpose() * square.clone().try_inverse().ok_or_else(damaged)?,
        unmixing: square * axes * whitening,
        rejected: excluded.into_iter().filter(|&index| index >= 0.0).map(|index| index as usize + 1).collect(),
        made_by: format!("{} in MNE", crate::words::excerpt(method.trim_matches('"'))),
    })
}

/// Moore and Penrose's, as in MNE. Columns may differ in size by many powers of ten, as those for volts and tesla do.
fn pseudo_inverse(matrix: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    const ZERO: f64 = 1e-10;
    let sizes = DVector::from_iterator(matrix.ncols(), matrix.column_iter().map(|column| column.norm().max(1e-300)));
    let balanced =
        matrix.map_with_location(|_, column, x| x / sizes[column]).try_svd(true, true, f64::EPSILON, 10_000)?;
    let rank = balanced.rank(ZERO);
    let rows = balanced.v_t.as_ref()?.rows(0, rank).transpose().map_with_location(|row, _, x| x * sizes[row]);
    let inverse = balanced.pseudo_inverse(ZERO).ok()?.map_with_location(|row, _, x| x / sizes[row]);
    if rank == matrix.ncols() {
        return Some(inverse);
    }
    // Projectors cost rank. Of the many inverses that there are then, this one stays within the span of the rows.
    let span = (rank > 0).then(|| rows.qr().q())?;
    Some(&span * (span.transpose() * inverse))
}

/// The numbers row by row, then the lengths from the last dimension to the first, then how many dimensions there are.
fn parse_matrix(data_type: i32, bytes: &[u8]) -> Option<DMatrix<f64>> {
    let coding = match data_type ^ data::MATRIX {
        data::FLOAT => Float32.big(),
        data::DOUBLE => Float64.big(),
        _ => return None,
    };
    let (numbers, shape) = bytes.split_at(bytes.len().checked_sub(12)?);
    let [columns, rows, 2.0] = Int32.big().numbers(shape)[..] else { return None };
    let numbers = coding.numbers(numbers);
    let fits = rows >= 1.0 && rows * columns == numbers.len() as f64 && columns >= 1.0;
    (fits && numbers.iter().all(|x| x.is_finite()))
        .then(|| DMatrix::from_row_slice(rows as usize, columns as usize, &numbers))
}

fn numbers(kind: i32, values: impl Iterator<Item = f64>, shape: &[usize]) -> Vec<u8> {
    let lengths = shape.iter().rev().copied().chain([shape.len()]).flat_map(|len| (len as i32).to_be_bytes());
    tag(kind, data::MATRIX | data::DOUBLE, &values.flat_map(f64::to_be_bytes).chain(lengths).collect::<Vec<u8>>())
}

fn matrix(kind: i32, matrix: &DMatrix<f64>) -> Vec<u8> {
    numbers(kind, matrix.transpose().iter().copied(), &[matrix.nrows(), matrix.ncols()])
}

/// `channels` are those of the labels. `spreads` and `means` are in the weights' units, and the spreads bring all
/// channels to the scale on which they were fitted.
pub fn bytes(
    weights: &IcaWeights,
    channels: &[Channel],
    details: Option<&FifDetails>,
    [spreads, means]: [&[f64]; 2],
) -> Result<Vec<u8>> {
    let width = channels.len();
    let count = weights.count();
    let inverse_spreads: Vec<f64> = spreads.iter().map(|spread| spread.recip()).collect();
    let IcaWeights { unmixing, mixing, .. } = weights.clone().rescaled(&inverse_spreads);
    // The axes that the components span come first, by their variance, and any others complete the basis.
    let span = mixing.clone().qr().q();
    let within = span.transpose() * &mixing;
    let (mut variances, turn) = symmetric_eigen(&within * within.transpose());
    let mut axes = symmetric_eigen(&span * span.transpose()).1;
    axes.columns_mut(0, count).copy_from(&(span * turn));
    variances.resize(width, variances[count - 1]);
    let square = &unmixing * axes.columns(0, count);
    ensure!(
        (&square * axes.columns(0, count).transpose() - &unmixing).norm() <= 1e-4 * unmixing.norm(),
        "MNE's file cannot hold this decomposition, whose mixing matrix is not the inverse of its unmixing; write a .set"
    );
    let own = details.cloned().unwrap_or_default();
    let details = FifDetails { operators: Vec::new(), personal: Default::default(), ..own };
    let parameters = format!(
        "noise_cov:null;n_components:{count};n_pca_components:null;max_pca_components:null;current_fit:\"raw\";\
         allow_ref_meg:false"
    );
    let excluded: Vec<i32> = weights.rejected.iter().map(|&number| number as i32 - 1).collect();
    let contents = [
        text(PARAMETERS, &parameters),
        list(kind::ROW_NAMES, channels.iter().map(Channel::name)),
        text(OTHER_PARAMETERS, "n_samples_:null;labels_:{};method:\"imported_demix\";n_iter_:0;fit_params:{}"),
        matrix(WHITENER, &DMatrix::from_column_slice(width, 1, spreads)),
        matrix(AXES, &axes.transpose()),
        numbers(MEANS, means.iter().zip(spreads).map(|(mean, spread)| mean / spread), &[width]),
        numbers(VARIANCES, variances.into_iter(), &[width]),
        matrix(UNMIXING, &square),
        ints(EXCLUDED, &excluded),
    ];
    let measurement = within_measurement(info(channels, &details, None, &mut Vec::new()));
    Ok([opening(), measurement, super::tags::within(block::ICA, contents.concat()), closing()].concat())
}

fn within_measurement(info: Vec<u8>) -> Vec<u8> {
    within(block::MEASUREMENT, within(block::INFO, info))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::gaussian_matrix;

    #[test]
    fn a_whitener_without_full_rank_gets_the_shortest_inverse() {
        let sizes = DMatrix::from_diagonal(&DVector::from_vec(vec![1e13, 3e13, 1e11, 2e11, 5e12]));
        let whitener = gaussian_matrix(5, 3, 1) * gaussian_matrix(3, 5, 2) * sizes;
        let projector = pseudo_inverse(&whitener).unwrap() * &whitener;
        assert!((&projector - projector.transpose()).norm() < 1e-8);
        assert!((&whitener * projector - &whitener).norm() < 1e-8 * whitener.norm());
    }
}
