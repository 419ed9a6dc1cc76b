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

/// Why the window did not open or stay open, with the system's own words.
pub enum Failure {
    OpenGl(String),
    Display(String),
    Crash(String),
}

/// Returns when the window closes.
pub fn run(file: Option<PathBuf>, options: ReadOptions) -> Result<(), Failure> {
    use std::panic::{AssertUnwindSafe, catch_unwind, set_hook, take_hook};
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

    // eframe and winit answer some missing drivers and libraries with a panic, which is no fault to print a trace of.
    static HAS_OPENED: AtomicBool = AtomicBool::new(false);
    let print_panic = take_hook();
    set_hook(Box::new(move |panic| {
        if HAS_OPENED.load(Relaxed) {
            print_panic(panic);
        }
    }));
    let viewport = ViewportBuilder::default()
        .with_app_id("demix")
        .with_icon(eframe::icon_data::from_png_bytes(include_bytes!("../../assets/demix.png")).unwrap_or_default())
        .with_inner_size([1280.0, 720.0])
        .with_min_inner_size([1024.0, 600.0])
        .with_drag_and_drop(true);
    let create: eframe::AppCreator = Box::new(move |context| {
        HAS_OPENED.store(true, Relaxed);
        let recovery_folder = eframe::storage_dir("demix").map(|folder| folder.join("recovery"));
        Ok(Box::new(start(context, file.map(|path| (path, options)), recovery_folder)))
    });
    let native = eframe::NativeOptions { viewport, ..Default::default() };
    match catch_unwind(AssertUnwindSafe(|| eframe::run_native("Demix", native, create))) {
        Ok(Ok(())) => Ok(()),
        Ok(Err(error)) if HAS_OPENED.load(Relaxed) => Err(Failure::Crash(error.to_string())),
        // Its own text would list the whole configuration that was sought.
        Ok(Err(eframe::Error::NoGlutinConfigs(_, cause))) => Err(Failure::OpenGl(cause.to_string())),
        Ok(Err(error @ (eframe::Error::Glutin(_) | eframe::Error::OpenGL(_)))) => {
            Err(Failure::OpenGl(error.to_string()))
        }
        Ok(Err(error)) => Err(Failure::Display(error.to_string())),
        Err(panic) => {
            let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            let cause = cause.unwrap_or("no reason was given").to_owned();
            Err(match HAS_OPENED.load(Relaxed) {
                true => Failure::Crash(cause),
                false if cause.contains("glutin") || cause.contains("GL") => Failure::OpenGl(cause),
                false => Failure::Display(cause),
            })
        }
    }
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
