//! Plots. Those over time are painted directly: egui_plot, which draws the charts, has no lanes and would turn
//! every sample into a point.

mod chart;
mod frequency;
mod lane_frame;
mod lanes;
mod map;
mod marking;
mod marks;
mod overview;
mod stack;
mod time_axis;
mod trace;

pub use chart::{chart, training_curve};
pub use frequency::{Curve, FrequencyAxis};
pub use lane_frame::{LaneFrame, fitted, joint_extent};
pub use lanes::lanes;
pub use map::{Maps, diverging};
pub use marking::select_span;
pub use marks::{RIBBON_HEIGHT, paint_marks};
pub use overview::overview;
pub use stack::{Column, Stack};
pub use time_axis::{RULER_HEIGHT, TimeAxis, navigate};
pub use trace::{Placement, paint_line, pixels};

/// The largest of 1, 2 or 5 times a power of ten that is at most `value`.
pub fn round_down(value: f64) -> f64 {
    let decade = 10f64.powf(value.log10().floor());
    [5.0, 2.0, 1.0].into_iter().map(|step| step * decade).find(|&step| step <= value * 1.000_001).unwrap_or(decade)
}
