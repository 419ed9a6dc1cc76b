//! How much error storing a channel has added, so that the rank is not inflated by rounding.
//!
//! The step is measured on the values as well as read from the header: it survives conversion to a table,
//! and 12-bit data often sits in a 16-bit file.

use std::ops::Range;

use crate::recording::{Channel, Samples, Summary};

const EXAMINED: usize = 2048;
/// Fewer levels make a square wave or a code, not a rounded signal.
const MIN_LEVELS: usize = 16;

/// The root mean square error, in the channel's unit. `stretch` lacks no sample.
pub fn storage_noise(channel: &Channel, summary: &Summary, stretch: Range<usize>) -> f64 {
    let values = channel.samples.to_vec(stretch.start..stretch.end.min(stretch.start + EXAMINED));
    let stated = match &channel.samples {
        Samples::Digital(_, calibration) => calibration.gain().abs(),
        _ => 0.0,
    };
    // Text often holds six digits, and binary files single precision.
    let floating = (3e-6 * summary.usual_size).max(f64::from(f32::EPSILON) / 2.0 * summary.mean.abs());
    (stated.max(grid_step(values)) / 12f64.sqrt()).max(floating)
}

/// The spacing of the grid that the values lie on, or 0 if there is none.
fn grid_step(mut values: Vec<f64>) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    let gaps: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0.0).collect();
    let step = gaps.iter().copied().fold(f64::INFINITY, f64::min);
    let on_grid = gaps.iter().filter(|&gap| (gap / step - (gap / step).round()).abs() < 0.05).count();
    if gaps.len() >= MIN_LEVELS && 10 * on_grid >= 9 * gaps.len() { step } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::gaussian_matrix;

    #[test]
    fn a_grid_is_found_only_where_there_is_one() {
        let smooth: Vec<f64> = gaussian_matrix(1, 2000, 1).iter().map(|x| 30.0 * x).collect();
        let rounded = smooth.iter().map(|x| (x / 0.25).round() * 0.25 + 0.1).collect();
        let square = smooth.iter().map(|x| x.signum()).collect();
        assert!((grid_step(rounded) - 0.25).abs() < 1e-9);
        assert_eq!([grid_step(smooth), grid_step(square)], [0.0, 0.0]);
    }
}
