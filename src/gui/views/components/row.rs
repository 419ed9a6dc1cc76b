//! What a row of the list and a cell of the grid share.

use eframe::egui::{Color32, Painter, Rect, Response, Role, Stroke, StrokeKind, Ui, WidgetInfo};

use super::treatment::Treatment;
use crate::gui::action::Action;
use crate::gui::command::Commands;
use crate::gui::session::{Separated, View, Work};
use crate::gui::theme::{Palette, RADIUS, palette};
use crate::words;

pub const SCROLLBAR_WIDTH: f32 = 10.0;
pub const SPECTRUM_RANGE_DB: f64 = 45.0;

pub struct Row<'a> {
    pub separated: &'a Separated,
    pub work: &'a Work,
    pub index: usize,
    rejected: bool,
    pub treatment: Treatment,
    pub rect: Rect,
    pub palette: &'a Palette,
}

impl<'a> Row<'a> {
    pub fn new(ui: &Ui, work: &'a Work, separated: &'a Separated, index: usize, rect: Rect) -> Self {
        Self {
            separated,
            work,
            index,
            rejected: separated.rejected(work.analysis()).contains(&(index + 1)),
            treatment: Treatment::of(work, separated, index),
            rect,
            palette: palette(ui),
        }
    }

    pub fn respond(&self, response: Response, view: &mut View, commands: &mut Commands) {
        let number = self.index + 1;
        response.widget_info(|| {
            WidgetInfo::selected(Role::CheckBox, true, self.rejected, format!("Reject component {number}"))
        });
        let response = response.on_hover_ui_at_pointer(|ui| self.explain(ui));
        if response.clicked() || response.secondary_clicked() {
            view.selected = self.index;
        }
        commands
            .extend((response.secondary_clicked() && self.separated.span.is_none()).then_some(Action::Inspect.into()));
        commands.extend(self.work.toggled(number).filter(|_| response.clicked()).map(Into::into));
    }

    pub fn name(&self) -> &str {
        self.separated.traces.recording.channels[self.index].name()
    }

    pub fn label(&self) -> String {
        self.separated.labels[self.index].title_and_place()
    }

    pub fn status(&self) -> (String, Color32) {
        match &self.treatment.status {
            Some(status) => (status.clone(), self.palette.removed),
            None if self.separated.labels[self.index].suggested => (
                if self.work.analysis().cleaners.is_empty() { "Suggested" } else { "Left in" }.into(),
                self.palette.warning,
            ),
            None => (self.strongest(1), self.palette.weak),
        }
    }

    pub fn colour(&self) -> Color32 {
        if self.rejected { self.palette.removed } else { self.palette.trace }
    }

    pub fn share(&self) -> String {
        let percent = 100.0 * self.separated.decomposition().variance_shares()[self.index];
        if percent < 0.01 { "<0.01%".into() } else { format!("{}%", words::significant(percent, 2)) }
    }

    fn strongest(&self, count: usize) -> String {
        let decomposition = self.separated.decomposition();
        decomposition.recording.names(decomposition.strongest_channels(self.index).into_iter().take(count))
    }

    pub fn paint_frame(&self, painter: &Painter, highlighted: bool, is_selected: bool) {
        let palette = self.palette;
        let fill = if self.rejected { palette.plot.lerp_to_gamma(palette.removed, 0.09) } else { palette.plot };
        let border = match (highlighted, self.rejected) {
            (true, _) => palette.accent,
            (false, true) => palette.removed.gamma_multiply(0.6),
            (false, false) => palette.border,
        };
        let stroke = if is_selected { Stroke::new(2.0, palette.accent) } else { Stroke::new(1.0, border) };
        painter.rect(self.rect, RADIUS, fill, stroke, StrokeKind::Inside);
    }

    fn explain(&self, ui: &mut Ui) {
        ui.label(format!("Component {}: {} of the variance", self.index + 1, self.share()));
        let found = &self.separated.labels[self.index];
        ui.label(format!("{}: {}", found.title_and_place(), found.reason));
        ui.weak(format!("Strongest in {}", self.strongest(4)));
        ui.weak(format!(
            "The spectrum spans {SPECTRUM_RANGE_DB} dB, up to 100 Hz. Click to {}, or right click to inspect.",
            if self.treatment.is_by_hand { "restore" } else { "reject it whole" }
        ));
    }
}
