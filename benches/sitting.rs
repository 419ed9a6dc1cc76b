//! The memory that a long sitting takes: `cargo bench --bench sitting`. It is read from Linux's `/proc`.
//!
//! The actions are seeded random clicks and keys on the simulated MCG, and jobs run on into the next actions.

mod window;

use std::time::Duration;

use demix::{Demo, Progress};
use eframe::egui::{Key, Modifiers};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use window::{click, key};

const ACTIONS: usize = 12_000;
const REPORTED_EVERY: usize = 1000;
/// These would write files, ask the system for one, or leave the recording.
const AVOIDED: &str = "Save Export Replace Start Browse Open Quit Close Demos Listen Lessons Guides Compare";
const KEYS: &str =
    "A C E J K R N P X I O B D M T S PageDown Home End OpenBracket CloseBracket Plus Escape Escape Escape";

fn resident_gb() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?;
    Some(kilobytes.parse::<f64>().ok()? / 1e6)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("mcg.fif");
    Demo::Mcg.simulate(1).recording.save(&path, &Progress::default())?;
    let mut window = window::open(path, "MCG".into());
    window.settle();
    let keys = Vec::from_iter(KEYS.split(' ').filter_map(Key::from_name));
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    println!("| Actions | Median [GB] | Most [GB] |\n|---|--:|--:|");
    let mut sizes_gb = Vec::new();
    for done in 1..=ACTIONS {
        let mut controls = window.controls();
        controls.retain(|(label, _)| !AVOIDED.split(' ').any(|word| label.starts_with(word)));
        let events = match (random.random_range(0..10), controls.choose(&mut random)) {
            (0..6, Some((_, place))) => click(*place),
            (6, _) => key([Key::Z, Key::Y, Key::Enter][random.random_range(0..3)], Modifiers::COMMAND),
            _ => key(keys[random.random_range(0..keys.len())], Modifiers::NONE),
        };
        window.frame(events);
        window.frame(Vec::new());
        std::thread::sleep(Duration::from_millis(30));
        sizes_gb.push(resident_gb().ok_or("the system does not tell the memory in use")?);
        if done % REPORTED_EVERY == 0 {
            sizes_gb.sort_by(f64::total_cmp);
            let [median, most] = [REPORTED_EVERY / 2, REPORTED_EVERY - 1].map(|rank| sizes_gb[rank]);
            println!("| {} to {done} | {median:.2} | {most:.2} |", done + 1 - REPORTED_EVERY);
            sizes_gb.clear();
        }
    }
    Ok(())
}
