//! Several methods on the open recording, with matched components side by side.

use eframe::egui::{Align2, Rangef, Rect, ScrollArea, Ui, pos2, vec2};

use crate::figures::Figure;
use crate::gui::action::Action;
use crate::gui::command::{Command, Commands};
use crate::gui::plot::{LaneFrame, RULER_HEIGHT, TimeAxis, fitted, navigate, paint_line, pixels};
use crate::gui::plot::{offer_figures, paint_topomap};
use crate::gui::session::Session;
use crate::gui::session::lessons::{Compared, Lessons};
use crate::gui::theme::{GAP, TIGHT, WIDE, palette, small_font};
use crate::gui::widgets::{act, canvas, clipped_text, hint, waiting};
use crate::{Demo, Method, words};

/// One more takes the place of the last.
const MAX_METHODS: usize = 4;
const ROW_HEIGHT: f32 = 62.0;
const MAP_SIZE: f32 = 44.0;
/// Below this, two components are hardly the same thing.
const GOOD_MATCH: f64 = 0.7;

pub fn show(ui: &mut Ui, lessons: &mut Lessons, session: Option<&mut Session>, commands: &mut Commands) {
    ui.heading("Compare methods");
    ui.label(
        "Each row is one component of the first method beside its nearest partners. Where methods that rest on different assumptions agree, a source is more likely to be real. Independence is the mutual information that a method takes out of the principal components.",
    );
    let Some(Session { view, .. }) = session else {
        ui.add_space(WIDE);
        ui.horizontal(|ui| {
            ui.label("It needs a recording:");
            act(ui, Action::Open, commands);
            for demo in [Demo::Eeg, Demo::Mcg, Demo::PostNonlinear] {
                commands.extend(
                    ui.button(demo.title()).on_hover_text(demo.about()).clicked().then_some(Command::OpenDemo(demo)),
                );
            }
        });
        return;
    };
    ui.horizontal_wrapped(|ui| choose_methods(ui, lessons));
    let Some(compared) = lessons.compared.value().filter(|compared| !compared.pictures.is_empty()) else {
        let Some(compared) = lessons.compared.value() else { return waiting(ui, lessons.compared.error()) };
        return compared.comparison.notes.iter().for_each(|note| drop(ui.colored_label(palette(ui).warning, note)));
    };
    compared.comparison.notes.iter().for_each(|note| drop(ui.colored_label(palette(ui).warning, note)));
    if let Some(copy) = compared.comparison.results[0].fit.filtered_copy() {
        hint(ui, format!("Every method is {copy}."));
    }
    ui.add_space(TIGHT);
    let area = ui.available_rect_before_wrap();
    let width = (area.width() - GAP) / compared.pictures.len() as f32;
    let columns: Vec<Rangef> = (0..compared.pictures.len())
        .map(|k| area.left() + k as f32 * width)
        .map(|left| Rangef::new(left, left + width - GAP))
        .collect();
    headings(ui, compared, &columns);

    let axes: Vec<TimeAxis> = columns
        .iter()
        .map(|x| TimeAxis::of(&view.time, Rangef::new((x.min + MAP_SIZE + TIGHT).round(), x.max.round())))
        .collect();
    offer_figures(ui, || {
        compared.comparison.results.iter().map(|one| {
            let figure = Figure::of_components(&one.fit, |_| false, &one.fit.components, &view.time.span_s());
            Figure { title: format!("Components of {}", one.method.label()), ..figure }
        })
    });
    let rows = compared.comparison.results[0].partners.len();
    let list = ScrollArea::vertical().auto_shrink(false);
    list.max_height(ui.available_height() - RULER_HEIGHT).show_rows(ui, ROW_HEIGHT, rows, |ui, visible| {
        let visible: Vec<(usize, Rect)> =
            visible.map(|row| (row, ui.allocate_space(vec2(area.width(), ROW_HEIGHT)).1)).collect();
        let palette = palette(ui);
        for (place, ((one, (traces, maps)), axis)) in
            compared.comparison.results.iter().zip(&compared.pictures).zip(&axes).enumerate()
        {
            let cells: Vec<(Rect, (usize, f64))> =
                visible.iter().filter_map(|&(row, rect)| Some((rect, one.partners[row]?))).collect();
            let indices: Vec<usize> = cells.iter().map(|cell| cell.1.0).collect();
            let Some(lines) = traces.lines(&indices, axis.span_s.clone(), pixels(ui.painter(), axis)) else { continue };
            for (&(rect, (index, correlation)), line) in cells.iter().zip(lines.iter()) {
                let y = Rangef::new(rect.top() + 15.0, rect.bottom());
                let left = columns[place].min;
                let likeness =
                    if place == 0 { String::new() } else { format!(", correlation {:.2}", correlation.abs()) };
                let ink = if correlation.abs() < GOOD_MATCH { palette.warning } else { palette.weak };
                ui.painter().text(
                    pos2(axis.x.min, rect.top()),
                    Align2::LEFT_TOP,
                    format!("Component {}{likeness}", index + 1),
                    small_font(),
                    ink,
                );
                paint_topomap(
                    ui.painter(),
                    Rect::from_min_size(pos2(left, y.min + 1.0), vec2(MAP_SIZE, MAP_SIZE)),
                    maps,
                    index,
                    palette,
                );
                let painter = LaneFrame { axis, marked: &traces.recording }.paint(ui, y);
                paint_line(&painter, axis, line, fitted(line, line.extent(), y.shrink(2.0)), palette.trace);
            }
            let plot = Rect::from_x_y_ranges(axis.x, ui.clip_rect().y_range());
            navigate(
                &canvas(ui, plot, &format!("Components of {}", one.method.label())),
                axis.x,
                &mut view.time,
                false,
            );
        }
    });
    axes.iter().for_each(|axis| axis.paint_ruler(ui.painter(), area.bottom() - RULER_HEIGHT, palette(ui)));
}

fn choose_methods(ui: &mut Ui, lessons: &mut Lessons) {
    let mut methods = lessons.methods();
    ui.spacing_mut().item_spacing.x = TIGHT;
    for method in Method::ALL {
        let is_chosen = methods.contains(&method);
        let button = eframe::egui::Button::new(method.label()).small().selected(is_chosen);
        let button = ui.add_enabled(!is_chosen || methods.len() > 1, button);
        if button.on_hover_text(method.about()).clicked() {
            methods.retain(|other| *other != method);
            methods.truncate(MAX_METHODS - 1);
            methods.extend((!is_chosen).then_some(method));
            lessons.methods = Some(methods.clone());
        }
    }
}

fn headings(ui: &mut Ui, compared: &Compared, columns: &[Rangef]) {
    let row = ui.allocate_space(vec2(ui.available_width(), 50.0)).1;
    for (one, x) in compared.comparison.results.iter().zip(columns) {
        let title = format!("{}{}", one.method.label(), if one.converged { "" } else { " (did not converge)" });
        clipped_text(
            ui.painter(),
            pos2(x.min, row.top()),
            Align2::LEFT_TOP,
            &title,
            crate::gui::theme::bold_font(),
            palette(ui).accent,
            x.span(),
        );
        let room = Rect::from_x_y_ranges(*x, row.top() + 19.0..=row.bottom());
        let mut ui = ui.new_child(eframe::egui::UiBuilder::new().max_rect(room));
        ui.spacing_mut().item_spacing.y = 0.0;
        hint(
            &mut ui,
            format!(
                "{} s{}",
                words::significant(one.seconds.max(0.001), 2),
                one.independence_bits.map(|bits| format!(", independence {bits:.2} bit")).unwrap_or_default()
            ),
        );
        if let Some(score) = one.score {
            hint(&mut ui, score.describe())
                .on_hover_text("Against the simulation's truth, with the best choice of components");
        }
    }
}
