//! Saving what is on screen as a PNG.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use eframe::egui::{ColorImage, Context, Rect};

use super::State;
use crate::error::ensure;
use crate::formats::save_bytes;
use crate::gui::command::FileRequest;
use crate::gui::command::{Command, FileUse};
use crate::gui::session::Work;
use crate::gui::widgets::offered_pictures;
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
                let command = picture_form(work, &image, offered_pictures(ctx), ctx.pixels_per_point());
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

fn picture_form(work: Option<&Work>, image: &Arc<ColorImage>, plots: Vec<(String, Rect)>, scale: f32) -> Command {
    let choice = |(name, rect): (String, Rect)| {
        let image = image.clone();
        let write = move |path: &Path, progress: &Progress| {
            let encode = || {
                ensure!(
                    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("png")),
                    "a picture's name ends in .png"
                );
                let whole =
                    Rect::from_min_size(Default::default(), [image.width() as f32, image.height() as f32].into());
                let part = image.region(&(rect.expand(2.0) * scale).intersect(whole), None);
                let colours: Vec<u8> = part.pixels.iter().flat_map(|pixel| [pixel.r(), pixel.g(), pixel.b()]).collect();
                png(part.size, &colours)
            };
            save_bytes(path, &progress.guard(), &encode().map_err(|error| error.writing(path))?)?;
            Ok(Saved { files: vec![path.into()], warnings: Vec::new() })
        };
        (name, FileUse::Write(Arc::new(write)))
    };
    let about = "As it is on screen. A larger window gives a larger picture.";
    FileRequest::one_of(
        "Save a picture",
        about,
        &work.map_or("demix".into(), Work::place),
        ".png",
        plots.into_iter().map(choice).collect(),
    )
}
