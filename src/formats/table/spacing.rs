//! From evenly spaced times to a rate and gaps.

use crate::recording::{Segment, Timeline};
use crate::words;

/// Why times give no rate.
pub struct Irregular {
    pub row: usize,
    pub fault: &'static str,
}

/// The times are in seconds, and may be rounded, even to less than one digit per sample.
pub fn regular(times_s: &[f64]) -> Result<(f64, Timeline), Irregular> {
    let fail = |row, fault| Err(Irregular { row, fault });
    if let Some(row) = times_s.iter().position(|time| time.is_nan()) {
        return fail(row, "is missing");
    }
    let steps: Vec<f64> = times_s.windows(2).map(|pair| pair[1] - pair[0]).collect();
    if let Some(row) = steps.iter().position(|&step| step < 0.0) {
        return fail(row + 1, "goes backwards");
    }
    let mut rising: Vec<f64> = steps.iter().copied().filter(|&step| step > 0.0).collect();
    if rising.is_empty() {
        return fail(0, "never advances");
    }
    let middle = (rising.len() - 1) / 2;
    let usual = *rising.select_nth_unstable_by(middle, f64::total_cmp).1;

    // Rounding makes repeated and doubled steps often. Rare ones are doubled rows and dropped samples.
    let often =
        |test: &dyn Fn(f64) -> bool| steps.iter().filter(|&&step| test(step)).count() > (steps.len() / 50).max(3);
    if !often(&|step| step == 0.0)
        && let Some(row) = steps.iter().position(|&step| step == 0.0)
    {
        return fail(row + 1, "repeats");
    }
    let limit = usual * if often(&|step| (1.6..2.5).contains(&(step / usual))) { 2.5 } else { 1.6 };
    let mut starts = vec![0];
    starts.extend((1..times_s.len()).filter(|&row| steps[row - 1] > limit));
    let runs: Vec<_> = starts.iter().zip(starts[1..].iter().chain([&times_s.len()])).map(|(&a, &b)| a..b).collect();

    let span_s: f64 = runs.iter().map(|run| times_s[run.end - 1] - times_s[run.start]).sum();
    let step_s = span_s / (times_s.len() - runs.len()) as f64;
    let errors = runs.iter().flat_map(|run| {
        run.clone().map(move |row| ((times_s[row] - times_s[run.start] - (row - run.start) as f64 * step_s).abs(), row))
    });
    let (worst_s, row) = errors.fold((0.0, 0), |worst, error| if error.0 > worst.0 { error } else { worst });
    if worst_s > 1.01 * usual || !(1e-9..=1e6).contains(&step_s) || 4 * runs.len() > times_s.len().max(4) {
        return fail(row, "is not evenly spaced");
    }

    let rate_hz = simplest_rate(1.0 / step_s, (2.0 * worst_s * (runs.len() as f64).sqrt() / span_s).clamp(1e-12, 0.01));
    let segment =
        |run: &std::ops::Range<usize>| Segment { stored_s: run.start as f64 / rate_hz, clock_s: times_s[run.start] };
    Ok((rate_hz, Timeline::new(runs.iter().map(segment).collect())))
}

/// The shortest number within the relative `doubt`: 256 Hz rather than 255.9998, or a step of exactly 3 ms.
fn simplest_rate(rate_hz: f64, doubt: f64) -> f64 {
    let rounded = |value: f64, digits: usize| words::significant(value, digits).parse().unwrap_or(value);
    let candidates = (1..=12).flat_map(|digits| [rounded(rate_hz, digits), 1.0 / rounded(1.0 / rate_hz, digits)]);
    [rate_hz.round()]
        .into_iter()
        .chain(candidates)
        .find(|rate| (rate / rate_hz - 1.0).abs() <= doubt)
        .unwrap_or(rate_hz)
}
