//! The window.
//!
//! [`views`] and [`dialogs`] read the [`session`] and emit [`command`]s, which the [`state`] applies after each frame.
//! Only what is purely a matter of looking ([`session::View`], a dialog's fields) is changed in place. Results come
//! from the pipeline, in the background through [`jobs`].

mod action;
mod app;
mod command;
mod dialogs;
mod jobs;
mod plot;
mod session;
mod state;
#[cfg(test)]
mod tests;
mod theme;
mod views;
mod widgets;

use std::path::PathBuf;

use eframe::egui::ViewportBuilder;

use crate::ReadOptions;

/// Returns when the window closes, or with the reason that it could not open.
pub fn run(file: Option<PathBuf>, options: ReadOptions) -> Result<(), String> {
    let viewport = ViewportBuilder::default()
        .with_app_id("demix")
        .with_icon(eframe::icon_data::from_png_bytes(include_bytes!("../../assets/demix.png")).unwrap_or_default())
        .with_inner_size([1280.0, 720.0])
        .with_min_inner_size([1024.0, 600.0])
        .with_drag_and_drop(true);
    let create: eframe::AppCreator = Box::new(move |context| {
        let recovery_folder = eframe::storage_dir("demix").map(|folder| folder.join("recovery"));
        Ok(Box::new(start(context, file.map(|path| (path, options)), recovery_folder)))
    });
    let native = eframe::NativeOptions { viewport, ..Default::default() };
    eframe::run_native("Demix", native, create).map_err(|error| error.to_string())
}

/// The window's contents, which a benchmark can drive without a display. Not part of the library's API.
pub fn start(
    context: &eframe::CreationContext,
    file: Option<(PathBuf, ReadOptions)>,
    recovery_folder: Option<PathBuf>,
) -> impl eframe::App + use<> {
    let mut app = app::App::new(context, recovery_folder);
    if let Some((path, options)) = file {
        app.state.apply(command::Command::Open(path, options), &context.egui_ctx);
    }
    app
}
