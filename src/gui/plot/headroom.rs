//! The room above the first lane and below the last, for the peaks that reach beyond them.
//!
//! It grows with what the pages have needed, and shrinks only with another scale, so the lanes do not jump at each page.

use std::hash::{DefaultHasher, Hash, Hasher};

use eframe::egui::{Id, Rangef, Ui};

use super::Placement;
use crate::gui::session::Line;
use crate::reading::Lane;

/// In points. The least also keeps the outer names within the frame.
const LEAST: f32 = 18.0;
/// At a set sensitivity it starts here, where there is room: with half a lane, 100 µV at 7 µV/mm.
const USUAL: f32 = 42.0;
/// Of the plot's height, on either side.
const MAX_SHARE: f32 = 0.22;
/// A swing that needs this many times the most is not worth squeezing the lanes for.
const HOPELESS: f32 = 1.2;
const HOPELESS_BEHIND: f32 = 0.5;
/// So that a peak which is a little taller moves nothing.
const STEP: f32 = 12.0;

#[derive(Clone, Copy, Default)]
struct Needed {
    scale: u64,
    points: [f32; 2],
}

pub struct Headroom {
    id: Id,
    needed: Needed,
    most: f32,
    /// Above and below.
    pub points: [f32; 2],
}

impl Headroom {
    /// For a plot of this `height`, of which the lanes can do without `spare`. It is negative if they scroll anyway.
    pub fn new(ui: &Ui, lanes: &[Lane], gain: f64, height: f32, spare: f32) -> Self {
        let mut hasher = DefaultHasher::new();
        (gain.to_bits(), height.to_bits()).hash(&mut hasher);
        for lane in lanes {
            (&lane.name, lane.scale(1.0, 1.0, 1.0).to_bits()).hash(&mut hasher);
        }
        let (id, scale) = (ui.scope_id().with("headroom"), hasher.finish());
        let known = ui.data(|data| data.get_temp::<Needed>(id)).filter(|known| known.scale == scale);
        let needed = known.unwrap_or(Needed { scale, ..Needed::default() });
        let most = (MAX_SHARE * height).max(LEAST);
        let free = if spare < 2.0 * LEAST { 2.0 * most } else { spare } - 2.0 * LEAST;
        let mut extra = needed.points.map(|points| points.clamp(LEAST, most) - LEAST);
        let wanted = extra[0] + extra[1];
        extra = extra.map(|own| if wanted > free { own * free / wanted } else { own });
        // The usual room comes from what the peaks leave, and from well beyond the least height of a lane.
        let left = (spare - 2.0 * LEAST - wanted - 3.0 * lanes.len() as f32).max(0.0) / 2.0;
        for (extra, lane) in extra.iter_mut().zip([lanes.first(), lanes.last()]) {
            if lane.is_some_and(|lane| lane.mm_per_unit.is_some()) {
                *extra = extra.max((*extra + left).min(USUAL - LEAST));
            }
        }
        Self { id, needed, most, points: extra.map(|extra| LEAST + extra) }
    }

    /// Notes what this `line` needs, where all the lanes together span `y`. One that `is_behind` another gets less.
    pub fn allow_for(&mut self, ui: &Ui, line: &Line, placement: Placement, y: Rangef, is_behind: bool) {
        let hopeless = self.most * if is_behind { HOPELESS_BEHIND } else { HOPELESS };
        let (low, high) = line.extent();
        let ends = [low, high].map(|end| placement.centre_y - ((end - line.level) * placement.points_per_unit) as f32);
        let beyond = [y.min - ends[0].min(ends[1]), ends[0].max(ends[1]) - y.max];
        for (side, beyond) in beyond.into_iter().enumerate() {
            if beyond + 2.0 > self.points[side].max(self.needed.points[side]) && beyond < hopeless {
                self.needed.points[side] = beyond + STEP;
                ui.data_mut(|data| data.insert_temp(self.id, self.needed));
                ui.ctx().request_repaint();
            }
        }
    }
}
