//! The coherent average and its uncertainty.

#[derive(Debug, Clone)]
pub struct Average {
    pub mean: Vec<f64>,
    /// Half the width of each sample's 95% confidence interval. A single trial has none.
    pub margin: Option<Vec<f64>>,
}

pub fn mean(trials: &[&[f64]]) -> Vec<f64> {
    weighted_sum(trials, &vec![1.0 / trials.len() as f64; trials.len()])
}

pub(super) fn weighted_sum(trials: &[&[f64]], weights: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; trials[0].len()];
    for (trial, weight) in trials.iter().zip(weights) {
        sum.iter_mut().zip(*trial).for_each(|(sum, x)| *sum += weight * x);
    }
    sum
}

impl Average {
    pub fn of(trials: &[&[f64]]) -> Self {
        let mean = mean(trials);
        let count = trials.len();
        let margin = |(t, mean): (usize, &f64)| {
            let squares: f64 = trials.iter().map(|trial| (trial[t] - mean).powi(2)).sum();
            student_975(count - 1) * (squares / (count * (count - 1)) as f64).sqrt()
        };
        Self { margin: (count > 1).then(|| mean.iter().enumerate().map(margin).collect()), mean }
    }
}

/// The 97.5% point of Student's t: from a table, and beyond it as a series in 1 / `freedom`.
fn student_975(freedom: usize) -> f64 {
    let x = 1.0 / freedom as f64;
    let series = 1.959_964 + x * (2.372_27 + x * (2.822_5 + x * (2.555_85 + x * 1.589_5)));
    [12.706, 4.303, 3.182, 2.776].get(freedom - 1).copied().unwrap_or(series)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_series_gives_the_tabled_values_of_students_t() {
        for (freedom, tabled) in [(5, 2.571), (10, 2.228), (120, 1.980)] {
            assert!((super::student_975(freedom) - tabled).abs() < 1e-3);
        }
    }
}
