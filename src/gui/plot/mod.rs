//! Plots. Those over time are painted directly: egui_plot, which draws the charts, has no lanes and would turn
//! every sample into a point.

mod changes;
mod chart;
mod drawing;
mod frequency;
mod lane_frame;
mod lead_name;
mod marks;
mod measuring;
mod overview;
mod ribbon;
mod scale_bars;
mod selecting;
mod spectrogram;
mod stack;
mod time_axis;
mod topomap;
mod trace;

pub use changes::{paint_changes, paint_spans};
pub use chart::{chart, even_marks, fixed_plot, training_curve};
pub use drawing::{diverging, paint_drawing};
pub use frequency::{Curve, FrequencyAxis};
pub use lane_frame::{LaneFrame, fitted, joint_extent};
pub use marks::paint_marks;
pub use overview::overview;
pub use selecting::{paint_selection, select_span};
pub use stack::{Column, RIGHT_GUTTER, Stack};
pub use time_axis::{RULER_HEIGHT, TimeAxis, navigate};
pub use topomap::paint_topomap;
pub use trace::{Placement, paint_line, pixels};

pub use crate::words::round_down;
