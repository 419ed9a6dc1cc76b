//! Finding lost samples by the counter that a device sends with each.

/// A counter that jumps in more than one row of so many tells nothing.
const MIN_ROWS_PER_JUMP: usize = 50;

/// Before which row how many samples are missing.
pub fn lost_samples(counter: &[f64]) -> Vec<(usize, f64)> {
    let steps = || counter.windows(2).map(|pair| pair[1] - pair[0]);
    // OpenBCI's Daisy module counts in twos.
    let twos = steps().filter(|&step| step == 2.0).count();
    let step = if 2 * twos > counter.len() { 2.0 } else { 1.0 };
    let low = counter.iter().copied().fold(f64::MAX, f64::min);
    let high = counter.iter().copied().fold(f64::MIN, f64::max);
    let cycle = high - low + step;

    let mut lost = Vec::new();
    for (row, own) in steps().enumerate() {
        let missing = (own.rem_euclid(cycle) / step).floor() - 1.0;
        // The Ganglion counts from 0 once and then from 1, so one number less at a new start is no loss.
        let is_new_start = own < 0.0 && missing <= 1.0;
        if !is_new_start && (1.0..1e6).contains(&missing) {
            lost.push((row + 1, missing));
        }
    }
    if lost.len() <= 1 + counter.len() / MIN_ROWS_PER_JUMP { lost } else { Vec::new() }
}
