//! Modal dialogs. Each owns what is being typed, and emits a command when it is confirmed.

mod anonymity;
mod batch;
mod calibration;
mod channels;
mod event;
mod export;
mod figure;
mod file;
mod help;
mod import;
mod kinds;
mod manual;
mod marks;
mod mix;
mod montage;
mod name;
mod open;
mod pages;
mod path_field;
mod patient_file;
mod report;
mod runs;
mod save;
mod span;
mod step;
mod summary;

use eframe::egui::{Align, Area, Color32, Context, Frame, Id, Key, Layout, Modal, Order, Ui, UiKind};

pub use event::EventForm;
pub use export::Export;
pub use figure::FigureForm;
pub use file::FileForm;
pub use import::ImportForm;
pub use kinds::KindForm;
pub use mix::MixForm;
pub use montage::MontageForm;
pub use name::NameForm;
pub use open::{PathForm, Purpose};
pub use pages::PagesForm;
pub use path_field::PathField;
pub use patient_file::PatientFileForm;
pub use report::ReportForm;
pub use runs::RunsForm;
pub use save::SaveForm;
pub use span::SpanForm;
pub use step::{StepForm, step_choices};

use super::command::{Command, Commands, Pick};
use super::session::{Session, Work};
use super::theme::{GAP, WIDE};
use super::widgets::primary;

pub enum Dialog {
    Path(PathForm),
    Import(Box<ImportForm>),
    File(FileForm),
    Figure(Box<FigureForm>),
    Mix(Box<MixForm>),
    Export(Export),
    Channels(channels::ChannelForm),
    Kinds(KindForm),
    Step(StepForm),
    Span(SpanForm),
    Marks,
    Event(EventForm),
    Montage(MontageForm),
    /// The points that make a millimetre.
    Calibration(f32),
    Pages(Box<PagesForm>),
    PatientFile(PatientFileForm),
    Report(ReportForm),
    Name(NameForm),
    Runs(RunsForm),
    Manual(manual::Manual),
    Save(SaveForm),
    Batch(Box<batch::BatchForm>),
    Summary(crate::Saved, Vec<crate::batch::Row>),
    Keys,
    About,
}

impl Dialog {
    /// The field that the system's dialog fills.
    pub fn field(&mut self, pick: Pick) -> Option<&mut PathField> {
        match (self, pick) {
            (
                Self::Path(PathForm { field, .. })
                | Self::Export(Export { field, .. })
                | Self::File(FileForm { field, .. })
                | Self::PatientFile(PatientFileForm { field, .. })
                | Self::Report(ReportForm { field, .. })
                | Self::Save(SaveForm { field, .. }),
                _,
            ) => Some(field),
            (Self::Figure(form), _) => Some(&mut form.field),
            (Self::Mix(form), Pick::File) => Some(&mut form.next),
            (Self::Mix(form), _) => Some(&mut form.output),
            (Self::Pages(form), _) => Some(&mut form.field),
            (Self::Batch(form), Pick::InputFolder) => Some(&mut form.inputs),
            (Self::Batch(form), Pick::OutputFolder) => Some(&mut form.output),
            (Self::Batch(form), _) => Some(&mut form.settings),
            _ => None,
        }
    }

    pub fn batch(work: Option<&Work>) -> Self {
        Self::Batch(Box::new(batch::BatchForm::new(work)))
    }

    pub fn channels(work: &Work) -> Self {
        Self::Channels(channels::ChannelForm::new(work))
    }
}

pub fn show(ctx: &Context, dialog: &mut Dialog, session: Option<&Session>, commands: &mut Commands) {
    let work = session.map(|session| &session.work);
    let clock = session.map(|session| session.view.time.clock).unwrap_or_default();
    let id = Id::unique(std::mem::discriminant(dialog));
    let (modal, width, gap) = match dialog {
        // A menu beside the span, which stays in view.
        Dialog::Span(form) => {
            let area = Area::new(id).kind(UiKind::Modal).order(Order::Foreground).fixed_pos(form.at);
            (Modal::new(id).area(area).backdrop_color(Color32::TRANSPARENT), 240.0, 1.0)
        }
        _ => (Modal::new(id).frame(Frame::window(&ctx.global_style()).inner_margin(WIDE)), 580.0, GAP),
    };
    let modal = modal.show(ctx, |ui| {
        ui.set_width(width);
        ui.spacing_mut().item_spacing.y = gap;
        match (dialog, work) {
            (Dialog::Path(form), _) => form.show(ui, commands),
            (Dialog::Import(form), _) => form.show(ui, commands),
            (Dialog::File(form), work) => form.show(ui, work, commands),
            (Dialog::Figure(form), work) => form.show(ui, work, commands),
            (Dialog::Mix(form), _) => form.show(ui, commands),
            (Dialog::Export(form), Some(work)) => form.show(ui, work, clock, commands),
            (Dialog::Channels(form), Some(work)) => form.show(ui, work, commands),
            (Dialog::Kinds(form), Some(_)) => form.show(ui, commands),
            (Dialog::Step(form), Some(work)) => form.show(ui, work, clock, commands),
            (Dialog::Span(form), Some(work)) => form.show(ui, work, clock, commands),
            (Dialog::Marks, Some(work)) => marks::list(ui, work, clock, commands),
            (Dialog::PatientFile(form), Some(work)) => form.show(ui, work, clock, commands),
            (Dialog::Report(form), Some(work)) => form.show(ui, work, commands),
            (Dialog::Name(form), Some(work)) => form.show(ui, work, commands),
            (Dialog::Event(form), Some(work)) => form.show(ui, work, clock, commands),
            (Dialog::Montage(form), Some(work)) => form.show(ui, work, commands),
            (Dialog::Calibration(points_per_mm), Some(_)) => calibration::show(ui, points_per_mm, commands),
            (Dialog::Pages(form), Some(work)) => form.show(ui, work, clock, commands),
            (Dialog::Runs(form), Some(_)) => form.show(ui, commands),
            (Dialog::Manual(manual), _) => manual.show(ui, commands),
            (Dialog::Save(form), Some(work)) => form.show(ui, work, commands),
            (Dialog::Batch(form), _) => form.show(ui, work, commands),
            (Dialog::Summary(file, rows), _) => summary::show(ui, file, rows, commands),
            (Dialog::Keys, _) => help::keys(ui, commands),
            (Dialog::About, _) => help::about(ui, commands),
            (_, None) => commands.push(Command::CloseDialog),
        }
    });
    commands.extend(modal.should_close().then_some(Command::CloseDialog));
}

/// The row of buttons that ends a dialog. Gives whether it was confirmed, by the button or by `entered`.
fn confirm(ui: &mut Ui, label: &str, enabled: bool, entered: bool, commands: &mut Commands) -> bool {
    confirm_or(ui, label, enabled, entered, commands, |_, _| {})
}

/// The same with `others` at the left end of the row.
fn confirm_or(
    ui: &mut Ui,
    label: &str,
    enabled: bool,
    entered: bool,
    commands: &mut Commands,
    others: impl FnOnce(&mut Ui, &mut Commands),
) -> bool {
    ui.add_space(GAP / 2.0);
    let row = ui.horizontal(|ui| {
        others(ui, commands);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let confirmed = ui.add_enabled(enabled, primary(ui, label).min_size([84.0, 26.0].into())).clicked();
            let cancel = ui.add(eframe::egui::Button::new("Cancel").min_size([0.0, 26.0].into()));
            commands.extend(
                cancel.on_hover_text("Close without changing anything").clicked().then_some(Command::CloseDialog),
            );
            confirmed
        })
    });
    row.inner.inner || (enabled && entered)
}

/// Gives the field the keyboard if nothing has it, and tells whether Enter was pressed in it.
fn focus_and_enter(field: &eframe::egui::Response) -> bool {
    let entered = field.lost_focus() && field.ctx.input(|input| input.key_pressed(Key::Enter));
    if field.ctx.memory(|memory| memory.focused().is_none()) {
        field.request_focus();
    }
    entered
}
