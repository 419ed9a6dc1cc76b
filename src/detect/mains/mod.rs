//! Mains hum: lines at 50 or 60 Hz and their harmonics that stand above the spectrum beside them.

mod frequency;
mod limits;
mod lines;
mod share;

pub use frequency::{detect_mains, folded_lines, folded_mains, may_have_line, prominence, shifted_mains};
pub use lines::{Line, Lines, find_lines};
pub use share::Hum;

const NOMINAL_HZ: [f64; 2] = [50.0, 60.0];

/// A building has one mains: the nominal frequency at which what is found is stronger, and that finding.
fn stronger_mains<T>(find: impl Fn(f64) -> T, strength: impl Fn(&T) -> f64) -> (f64, T) {
    let [fifty, sixty] = NOMINAL_HZ.map(|hz| (hz, find(hz)));
    if strength(&fifty.1) >= strength(&sixty.1) { fifty } else { sixty }
}

/// Where a line at `hz` shows at this rate.
fn folded(hz: f64, rate_hz: f64) -> f64 {
    (hz - (hz / rate_hz).round() * rate_hz).abs()
}
