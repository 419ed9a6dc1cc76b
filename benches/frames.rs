//! The CPU time of a frame, laid out and tessellated but not drawn: `cargo bench --bench frames`.
//!
//! The recordings are noise at 256 Hz with 10,000 annotations. They take 5.5 GB of the temporary folder.

mod window;

use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant};

use eframe::App;
use eframe::egui::{Event, Key, Modifiers};
use rand::{RngExt, SeedableRng};

use window::{Window, click, key};

const RATE: usize = 256;
const ANNOTATIONS: usize = 10_000;
const FRAMES: usize = 120;
const ELECTRODES: &str =
    "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2 FC5 FC1 FC2 FC6 CP5 CP1 CP2 CP6 Oz";

/// With 32 channels it is a clinical EEG, which opens in a montage with display filters.
fn label(index: usize, channels: usize) -> String {
    let clinical = ELECTRODES.split(' ').chain(["EOG1", "EOG2", "ECG", "EMG"]).nth(index);
    clinical.filter(|_| channels == 32).map_or(format!("EEG {index}"), String::from)
}

fn write_edf(path: &Path, channels: usize, seconds: usize) -> std::io::Result<()> {
    let list_bytes = 24 * (2 + ANNOTATIONS / seconds);
    let mut out = std::io::BufWriter::new(std::fs::File::create(path)?);
    let size = 256 * (channels + 2);
    let signals = channels + 1;
    write!(out, "{:8}{:160}01.01.2600.00.00{size:<8}{:44}{seconds:<8}{:8}{signals:<4}", "0", "", "EDF+C", "1")?;
    (0..channels).try_for_each(|k| write!(out, "{:16}", label(k, channels)))?;
    write!(out, "EDF Annotations ")?;
    for (text, width) in [("", 80), ("uV", 8), ("-3276.8", 8), ("3276.7", 8), ("-32768", 8), ("32767", 8), ("", 80)] {
        (0..signals).try_for_each(|_| write!(out, "{text:width$}"))?;
    }
    write!(out, "{}{:<8}{}", format!("{RATE:<8}").repeat(channels), list_bytes / 2, " ".repeat(32 * signals))?;

    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let mut levels = vec![0.0f64; channels];
    for second in 0..seconds {
        for (k, level) in levels.iter_mut().enumerate() {
            for _ in 0..RATE {
                *level = *level * (0.98 - 0.004 * k as f64) + rng.random_range(-100.0..100.0);
                out.write_all(&(*level as i16).to_le_bytes())?;
            }
        }
        let onsets = (second * ANNOTATIONS / seconds..(second + 1) * ANNOTATIONS / seconds)
            .map(|k| (k * seconds) as f64 / ANNOTATIONS as f64);
        let lists: String = onsets.map(|onset_s| format!("+{onset_s:.3}\x14mark\x14\0")).collect();
        write!(out, "{:\0<list_bytes$}", format!("+{second}\x14\x14\0{lists}"))?;
    }
    out.flush()
}

fn scroll(frame: usize) -> Vec<Event> {
    key(if frame % 30 < 15 { Key::ArrowRight } else { Key::ArrowLeft }, Modifiers::NONE)
}

impl<A: App> Window<A> {
    /// An action takes effect in the frame after it, so the slower of the two counts.
    fn measure(&mut self, action: &str, events: impl Fn(usize) -> Vec<Event>) {
        let mut times: Vec<Duration> = (0..FRAMES).map(|k| self.frame(events(k)).max(self.frame(Vec::new()))).collect();
        times.sort();
        let [median, high] = [FRAMES / 2, FRAMES * 19 / 20].map(|rank| times[rank].as_secs_f64() * 1e3);
        println!("| {} | {action} | {median:.1} | {high:.1} |", self.name);
    }

    /// The job must outlast the frames. Gives the time until the window is free of it.
    fn measure_and_cancel(&mut self, action: &str, events: impl Fn(usize) -> Vec<Event>) -> Duration {
        // By then it is past reading its input.
        std::thread::sleep(Duration::from_secs(1));
        assert!(self.find("Cancel").is_some(), "no job was started for {action}");
        self.measure(action, events);
        self.click("Cancel");
        let started = Instant::now();
        while self.find("Cancel").is_some() {}
        started.elapsed()
    }
}

/// With the time until the first page was drawn.
fn open(folder: &Path, channels: usize, minutes: usize) -> std::io::Result<(Window<impl App>, Duration)> {
    let path = folder.join(format!("noise-{minutes}.edf"));
    write_edf(&path, channels, 60 * minutes)?;
    let started = Instant::now();
    let mut window = window::open(path, format!("{channels} channels, {minutes} min"));
    window.wait_for(&["Paper speed"]);
    let first_page = started.elapsed();
    window.settle();
    Ok((window, first_page))
}

fn main() -> std::io::Result<()> {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    println!("| Recording | Action | Median [ms] | 95th percentile [ms] |\n|---|---|--:|--:|");
    for minutes in [1, 60] {
        let (mut window, _) = open(folder.path(), 128, minutes)?;
        window.measure("Scrolling the channels", scroll);
        window.frame(key(Key::Enter, Modifiers::COMMAND));
        window.settle();
        window.measure("Scrolling the components and the comparison", scroll);
        let row = window.find("Reject component 1").expect("the separation gives components");
        window.measure("Clicking a component", |_| click(row));
    }

    let page = |_| key(Key::PageDown, Modifiers::NONE);
    let (mut window, _) = open(folder.path(), 32, 20)?;
    window.click("Clean");
    window.settle();
    window.measure("Paging a cleaned recording beside its list", page);
    let (mut window, night) = open(folder.path(), 32, 8 * 60)?;
    window.measure("Paging in a montage with display filters", page);
    ["Export…", "CSV", "Export"].into_iter().for_each(|label| window.click(label));
    let export = window.measure_and_cancel("The same during an export", page);
    // CEEMDAN refuses a channel of 8 h.
    (window, _) = open(folder.path(), 32, 60)?;
    window.click("EMD");
    window.settle();
    ["Variant", "CEEMDAN", "Whole"].into_iter().for_each(|label| window.click(label));
    let ceemdan = window.measure_and_cancel("Scrolling during a CEEMDAN", scroll);
    println!("\nCancel took {} ms in the export and {} ms in the CEEMDAN.", export.as_millis(), ceemdan.as_millis());
    drop(window);
    let (_, days) = open(folder.path(), 32, 80 * 60)?;
    println!("The first page took {} ms for 8 h and {} ms for 80 h.", night.as_millis(), days.as_millis());
    Ok(())
}
