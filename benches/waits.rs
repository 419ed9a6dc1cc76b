//! How long a user waits for a cleaned page of a long recording, as JSON. `benches/speed.py` runs this.
//!
//! `cargo bench --bench waits -- FILE`. For a recording it presses Clean. A saved analysis is reopened, and its blinks
//! are switched off and on.

mod window;

use std::path::PathBuf;
use std::time::Instant;

use eframe::App;
use eframe::egui::pos2;

use window::{Window, click};

const BLINKS: &str = "Remove the group blink";
/// The page is clean with either: ahead of the rest, or with all of it.
const DONE: [&str; 2] = ["This page is done. The rest follows.", BLINKS];
const SWITCHES: usize = 40;

/// By a click on the overview.
fn go_far(window: &mut Window<impl App>) {
    window.frame(click(pos2(700.0, 668.0)));
    window.frame(Vec::new());
}

fn main() {
    let Some(path) = std::env::args().skip(1).map(PathBuf::from).find(|path| path.is_file()) else { return };
    let mut started = Instant::now();
    let mut window = window::open(path.clone(), path.display().to_string());
    if path.extension().is_some_and(|extension| extension == "demix") {
        window.wait_for(&DONE);
        let first_s = started.elapsed().as_secs_f64();
        started = Instant::now();
        go_far(&mut window);
        window.wait_for(&DONE);
        let far_s = started.elapsed().as_secs_f64();
        window.settle();
        let switch = window.find(BLINKS).unwrap_or_else(|| panic!("{} has no blinks", window.name));
        // A click takes effect in the frame after it.
        let mut frames =
            Vec::from_iter((0..SWITCHES).map(|_| window.frame(click(switch)).max(window.frame(Vec::new()))));
        frames.sort();
        let switch_s = frames[SWITCHES * 19 / 20].as_secs_f64();
        println!(r#"{{"first_s": {first_s}, "far_s": {far_s}, "switch_s": {switch_s}}}"#);
    } else {
        window.wait_for(&["Paper speed"]);
        window.settle();
        go_far(&mut window);
        started = Instant::now();
        window.click("Clean");
        window.wait_for(&DONE);
        println!(r#"{{"page_s": {}}}"#, started.elapsed().as_secs_f64());
    }
}
