//! How much of each wave is kept, more closely than the average before cleaning can tell.

use nalgebra::{DMatrix, DVector};

use super::{Figure, Group, Measure};
use crate::detect::beats::HeartShare;

/// The regression takes the noise's spectrum from the data, and so understates its errors.
const ERROR_MARGIN: f64 = 1.5;
/// In standard errors of the plain comparison. A wave that is gone altogether shows only in that.
const MAX_DISAGREEMENT: f64 = 3.0;
const REACH_S: f64 = 0.01;

/// `share` is what the removed signals hold of the kept channels' waves, and the columns of `maps` are those signals'.
pub fn sharpen(group: &mut Group, share: &HeartShare, maps: &DMatrix<f64>) {
    let averaged = &group.averaged;
    for &(name, column) in &averaged.peaks {
        let measure = match name {
            "P" => Measure::PKept,
            "R" => Measure::QrsKept,
            _ => Measure::TKept,
        };
        let [from, to] = [-REACH_S, REACH_S].map(|offset_s| averaged.column(averaged.time_s(column) + offset_s));
        let kept: DVector<f64> = averaged.after.columns_range(from..=to).column_mean();
        let waves = &share.filters * &kept;
        let whole = &kept + maps * (&share.weights * &waves);
        let percent = 100.0 / whole.norm_squared();
        let slopes = waves.kronecker(&maps.tr_mul(&whole)) * percent;
        let error = ERROR_MARGIN * slopes.dot(&(&share.errors * &slopes)).sqrt();
        let value = percent * kept.dot(&whole);
        let is_closer = |plain: &&mut Figure| {
            let agrees = |own: f64| error < own && (value - plain.value).abs() <= MAX_DISAGREEMENT * own;
            plain.measure == measure && plain.standard_error.is_some_and(agrees)
        };
        if let Some(figure) = group.figures.iter_mut().find(is_closer) {
            *figure = Figure::new(measure, value).within(error).detailed("By regression on the kept beat.".into());
        }
    }
}
