//! A long list of things that have a time. Only the rows in view are made.

use eframe::egui::{Align2, Rect, Role, ScrollArea, Sense, Ui, WidgetInfo, vec2};

use crate::gui::theme::{GAP, RADIUS, TIGHT, palette, small_font};
use crate::gui::widgets::clipped_text;

const ROW_HEIGHT: f32 = 42.0;

#[derive(Default)]
pub struct Entry {
    pub time: String,
    pub text: String,
    pub detail: String,
    pub is_warning: bool,
    pub is_current: bool,
}

/// Scrolls to the row `reveal`, and gives the one that was clicked.
pub fn show(ui: &mut Ui, count: usize, reveal: Option<usize>, entry: impl Fn(usize) -> Entry) -> Option<usize> {
    ui.separator();
    ui.spacing_mut().item_spacing.y = 0.0;
    let area = ScrollArea::vertical().auto_shrink(false);
    let centred = |place: usize| ((place as f32 + 0.5) * ROW_HEIGHT - ui.available_height() / 2.0).max(0.0);
    let area = reveal.map(centred).into_iter().fold(area, ScrollArea::vertical_scroll_offset);
    let shown =
        area.show_rows(ui, ROW_HEIGHT, count, |ui, places| places.filter(|&place| row(ui, &entry(place))).last());
    shown.inner
}

fn row(ui: &mut Ui, entry: &Entry) -> bool {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width() - GAP, ROW_HEIGHT), Sense::CLICK);
    let whole = format!("{}, {}. {}", entry.time, entry.text, entry.detail);
    response.widget_info(|| WidgetInfo::selected(Role::ListItem, true, entry.is_current, &whole));
    let palette = palette(ui);
    let painter = ui.painter();
    if entry.is_current || response.hovered() {
        painter.rect_filled(
            rect,
            RADIUS,
            if entry.is_current { ui.visuals().selection.bg_fill } else { palette.control },
        );
    }
    let inner = Rect::from_min_max(rect.min + vec2(TIGHT, 3.0), rect.max - vec2(TIGHT, 3.0));
    let colour = if entry.is_warning { palette.warning } else { palette.text };
    clipped_text(
        painter,
        inner.left_top(),
        Align2::LEFT_TOP,
        &entry.text,
        crate::gui::theme::body_font(),
        colour,
        inner.width(),
    );
    let time = painter.text(inner.left_bottom(), Align2::LEFT_BOTTOM, &entry.time, small_font(), palette.text);
    let left = (time.width() + GAP).max(66.0);
    clipped_text(
        painter,
        inner.left_bottom() + vec2(left, 0.0),
        Align2::LEFT_BOTTOM,
        &entry.detail,
        small_font(),
        palette.weak,
        inner.width() - left,
    );
    response.on_hover_text(whole).clicked()
}
