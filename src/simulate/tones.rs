//! sin x + 0.1 sin 100x, with x in seconds.

use super::Parts;
use crate::recording::Channel;

const RATE_HZ: f64 = 500.0;

pub fn parts(seconds: u32) -> Parts {
    let wave = |name: &str, of: &dyn Fn(f64) -> f64| {
        let values: Vec<f64> = (0..seconds * RATE_HZ as u32).map(|t| of(f64::from(t) / RATE_HZ)).collect();
        Channel::new(name, "uV", RATE_HZ, values)
    };
    let fast = |x: f64| 0.1 * (100.0 * x).sin();
    Parts {
        measured: vec![wave("Sum", &|x| x.sin() + fast(x))],
        truth: vec![wave("Fast", &fast), wave("Slow", &f64::sin)],
        annotations: Vec::new(),
    }
}
