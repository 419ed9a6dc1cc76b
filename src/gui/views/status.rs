//! The status bar and the messages. None of them moves the layout.

use eframe::egui::{
    Align, Align2, Area, FontId, Frame, Id, Label, LayerId, Layout, Order, ProgressBar, RichText, ScrollArea, Sense,
    Stroke, Ui, vec2,
};

use crate::gui::action::Action;
use crate::gui::command::{Command, Commands};
use crate::gui::session::Session;
use crate::gui::state::{Message, State};
use crate::gui::theme::{GAP, palette};
use crate::gui::widgets::{act, bold, hint, paint_tick};

const MESSAGE_WIDTH: f32 = 560.0;

/// The others are told in the status bar.
fn needs_reading(message: &Message) -> bool {
    message.is_error || !message.details.is_empty()
}

pub fn status_bar(ui: &mut Ui, state: &State, commands: &mut Commands) {
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let session = state.session.as_ref().filter(|own| own.view.tab.is_over_time() && !state.lessons.is_open);
            session.into_iter().for_each(|session| position(ui, session));
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| activity(ui, state, commands));
        });
    });
}

fn position(ui: &mut Ui, Session { view, .. }: &Session) {
    let advice = match view.reading.paged_at_s {
        Some(_) => "Paging by itself. Space stops",
        None if !view.tab.has_page() => "Wheel scrolls, Ctrl+wheel zooms, ? lists the keys",
        None if view.reading.is_measuring => "A drag measures, a click clears",
        None => "Drag to act on a span, ? lists the keys",
    };
    hint(ui, format!("{}  ·  {advice}", view.time.clock.span([view.time.start_s, view.time.span_s().end])));
}

fn activity(ui: &mut Ui, state: &State, commands: &mut Commands) {
    if let Some(progress) = state.running() {
        let bar = ProgressBar::new(progress.fraction()).desired_width(180.0).desired_height(8.0);
        ui.add(bar.fill(palette(ui).accent)).accessible_name("Progress");
        act(ui, Action::Cancel, commands);
        ui.add(Label::new(format!("{}…", progress.describe())).truncate());
    } else if let Some(message) = state.messages.iter().rfind(|message| !needs_reading(message)) {
        let colour = palette(ui).annotation;
        let sign = ui.allocate_exact_size(vec2(12.0, 12.0), Sense::hover()).0;
        paint_tick(ui.painter(), sign.center(), colour);
        ui.add(Label::new(bold(&message.text).color(colour)).truncate());
    } else if let Some(separated) = state.session.as_ref().and_then(|session| session.work.separated.as_ref()) {
        ui.add(Label::new(RichText::new(separated.decomposition().describe()).small().weak()).truncate());
    }
}

/// They float above the foot of the window until they are dismissed.
pub fn messages(ui: &mut Ui, state: &State, commands: &mut Commands) {
    if !state.messages.iter().any(needs_reading) {
        return;
    }
    let clock = state.session.as_ref().map(|session| session.view.time.clock).unwrap_or_default();
    Area::new(Id::unique("messages")).order(Order::Middle).anchor(Align2::LEFT_BOTTOM, vec2(GAP, -36.0)).show(
        ui.ctx(),
        |ui| {
            for (index, message) in
                state.messages.iter().enumerate().rev().filter(|(_, own)| needs_reading(own)).take(3)
            {
                let colour = if message.is_error { palette(ui).error } else { palette(ui).warning };
                Frame::popup(ui.style())
                    .fill(palette(ui).plot)
                    .stroke(Stroke::new(1.5, colour))
                    .inner_margin(GAP)
                    .show(ui, |ui| {
                        ui.set_width(MESSAGE_WIDTH);
                        ScrollArea::vertical().id_salt(index).max_height(140.0).min_scrolled_height(140.0).show(
                            ui,
                            |ui| {
                                ui.add(Label::new(bold(clock.reword(&message.text))).selectable(true));
                                message.details.iter().for_each(|detail| drop(ui.label(clock.reword(detail))));
                            },
                        );
                        let dismiss = ui.button("Dismiss").on_hover_text("Put this message away");
                        commands.extend(dismiss.clicked().then_some(Command::Dismiss(index)));
                    });
            }
        },
    );
}

/// Covers the window while a file is held over it.
pub fn drop_target(ui: &Ui) {
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        let painter = ui.ctx().layer_painter(LayerId::new(Order::Foreground, Id::unique("drop")));
        let rect = ui.ctx().content_rect();
        painter.rect_filled(rect, 0.0, palette(ui).panel.gamma_multiply(0.9));
        painter.text(
            rect.center(),
            Align2::CENTER_CENTER,
            "Drop to open",
            FontId::proportional(28.0),
            palette(ui).accent,
        );
    }
}
