//! Saving the window as a PNG.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use eframe::egui::{ColorImage, Context};

use super::State;
use crate::error::ensure;
use crate::formats::{extension, save_bytes};
use crate::gui::command::FileRequest;
use crate::gui::command::{Command, FileUse};
use crate::gui::session::Work;
use crate::report::png;
use crate::{Progress, Saved};

/// Frames that pass before the picture is taken, in which the menu that asked for it fades away.
const SETTLING_FRAMES: u8 = 20;

#[derive(Default)]
pub struct Capture {
    frames: u8,
    image: Arc<OnceLock<Arc<ColorImage>>>,
}

impl State {
    pub(super) fn poll_capture(&mut self, ctx: &Context) {
        let Some(capture) = &mut self.capture else { return };
        capture.frames = capture.frames.saturating_add(1);
        ctx.request_repaint();
        if capture.frames == SETTLING_FRAMES {
            let slot = capture.image.clone();
            ctx.request_screenshot(move |image| drop(slot.set(image)));
        }
        match capture.image.get().cloned() {
            Some(image) => {
                let work = self.session.as_ref().map(|session| &session.work);
                let command = picture_form(work, image);
                self.capture = None;
                self.apply(command, ctx);
            }
            _ if capture.frames == u8::MAX => {
                self.capture = None;
                self.report(&crate::error::invalid!("this system gave no picture of the window"));
            }
            _ => {}
        }
    }
}

fn picture_form(work: Option<&Work>, image: Arc<ColorImage>) -> Command {
    let write = move |path: &Path, progress: &Progress| {
        let encode = || {
            ensure!(extension(path) == "png", "a picture's name ends in .png");
            png(image.size, &Vec::from_iter(image.pixels.iter().flat_map(|pixel| [pixel.r(), pixel.g(), pixel.b()])))
        };
        save_bytes(path, &progress.guard(), &encode().map_err(|error| error.writing(path))?)?;
        Ok(Saved { files: vec![path.into()], warnings: Vec::new() })
    };
    let about = "The whole window, as it is on screen. For one plot, save a figure.";
    let choices = vec![(String::new(), FileUse::Write(Arc::new(write)))];
    FileRequest::one_of("Save a picture", about, &work.map_or("demix".into(), Work::place), ".png", choices)
}
