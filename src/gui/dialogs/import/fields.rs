//! The controls of the import dialog: one row for each thing that a file may leave open.

use eframe::egui::{Align, ComboBox, DragValue, Label, Layout, Response, TextEdit, Ui, vec2};

use crate::ReadOptions;
use crate::formats::{MAX_CHANNELS, Orientation, SampleType};

const LABEL_WIDTH: f32 = 170.0;

/// A label, and beside it the control that it names.
fn row(ui: &mut Ui, label: &str, tooltip: &str, control: impl FnOnce(&mut Ui) -> Response) -> Response {
    let row = ui.horizontal(|ui| {
        let label = title(ui, label);
        control(ui).labelled_by(label.id).on_hover_text(tooltip)
    });
    row.inner
}

fn title(ui: &mut Ui, text: &str) -> Response {
    let size = vec2(LABEL_WIDTH, ui.spacing().interact_size.y);
    let cell = ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
        ui.set_min_width(LABEL_WIDTH);
        ui.add(Label::new(text))
    });
    cell.inner
}

pub fn text(ui: &mut Ui, label: &str, typed: &mut String, example: &str, tooltip: &str) -> Response {
    row(ui, label, tooltip, |ui| ui.add(TextEdit::singleline(typed).hint_text(example).desired_width(150.0)))
}

/// `choices` are names with their descriptions.
pub fn choice(ui: &mut Ui, label: &str, chosen: &mut Option<String>, choices: &[(String, String)]) {
    row(ui, label, "Which of the file's signals to open", |ui| {
        let list =
            ComboBox::from_id_salt(label).width(340.0).truncate().selected_text(chosen.as_deref().unwrap_or("Choose…"));
        let list = list.show_ui(ui, |ui| {
            for (name, about) in choices {
                ui.selectable_value(chosen, Some(name.clone()), format!("{name} ({about})"));
            }
        });
        list.response
    });
}

pub fn orientation(ui: &mut Ui, chosen: &mut Option<Orientation>) {
    ui.horizontal(|ui| {
        title(ui, "Each channel is");
        ui.radio_value(chosen, Some(Orientation::Columns), "A column").on_hover_text("Time runs down the rows");
        ui.radio_value(chosen, Some(Orientation::Rows), "A row").on_hover_text("Time runs along the columns");
    });
}

/// All of raw binary's layout but the numbers that are typed.
pub fn layout(ui: &mut Ui, options: &mut ReadOptions) {
    ui.horizontal(|ui| {
        row(ui, "Sample type", "How one value is stored; the recorder's manual gives it", |ui| {
            let shown = options.sample_type.map_or("Choose…".into(), SampleType::name);
            let list = ComboBox::from_id_salt("sample type").width(150.0).height(400.0).selected_text(shown);
            let list = list.show_ui(ui, |ui| {
                for kind in SampleType::ALL {
                    ui.selectable_value(&mut options.sample_type, Some(kind), kind.name());
                }
            });
            list.response
        });
        ui.checkbox(&mut options.big_endian, "Big-endian")
            .on_hover_text("The most significant byte comes first. Try it if the preview looks like noise");
    });
    ui.horizontal(|ui| {
        let mut count = options.channel_count.unwrap_or(0);
        row(ui, "Number of channels", "All that the file holds, triggers included", |ui| {
            ui.add_sized(
                [150.0, ui.spacing().interact_size.y],
                DragValue::new(&mut count).range(0..=MAX_CHANNELS).speed(0.1),
            )
        });
        let mut in_rows = options.channels_in == Some(Orientation::Rows);
        ui.checkbox(&mut in_rows, "One after another")
            .on_hover_text("Each channel is stored whole. Otherwise they take turns, sample by sample");
        options.channel_count = (count > 0).then_some(count);
        options.channels_in = in_rows.then_some(Orientation::Rows);
    });
    row(ui, "Header to skip (bytes)", "The bytes before the first sample", |ui| {
        ui.add_sized([150.0, ui.spacing().interact_size.y], DragValue::new(&mut options.skip_bytes))
    });
}
