//! Plots. Each offers a figure of itself to be saved. Those over time are painted directly, since a figure would turn
//! every sample into a point, and egui_plot draws the charts that can be zoomed or dragged.

mod changes;
mod drawing;
mod figure;
mod frequency;
mod headroom;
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
pub use drawing::{diverging, ink_of, paint_drawing};
pub use figure::{ask_for_figures, offer_figures, show_figure, take_figures, training_curve};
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
