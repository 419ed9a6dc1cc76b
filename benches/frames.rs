//! The CPU time of a frame, laid out and tessellated but not drawn: `cargo bench --bench frames`.
//!
//! The recordings are noise: 128 channels at 256 Hz with 10,000 annotations, one minute and one hour long.

use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant};

use eframe::App;
use eframe::egui::{Context, Event, Key, Modifiers, PointerButton, RawInput, Rect, pos2};
use rand::{RngExt, SeedableRng};

const CHANNELS: usize = 128;
const RATE: usize = 256;
const ANNOTATIONS: usize = 10_000;

fn write_edf(path: &Path, seconds: usize) -> std::io::Result<()> {
    let list_bytes = 24 * (2 + ANNOTATIONS / seconds);
    let mut out = std::io::BufWriter::new(std::fs::File::create(path)?);
    let size = 256 * (CHANNELS + 2);
    let signals = CHANNELS + 1;
    write!(out, "{:8}{:160}01.01.2600.00.00{size:<8}{:44}{seconds:<8}{:8}{signals:<4}", "0", "", "EDF+C", "1")?;
    (0..CHANNELS).try_for_each(|k| write!(out, "EEG {k:<12}"))?;
    write!(out, "EDF Annotations ")?;
    for (text, width) in [("", 80), ("uV", 8), ("-3276.8", 8), ("3276.7", 8), ("-32768", 8), ("32767", 8), ("", 80)] {
        (0..signals).try_for_each(|_| write!(out, "{text:width$}"))?;
    }
    write!(out, "{}{:<8}{}", format!("{RATE:<8}").repeat(CHANNELS), list_bytes / 2, " ".repeat(32 * signals))?;

    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let mut levels = [0.0f64; CHANNELS];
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

fn key(key: Key, modifiers: Modifiers) -> Vec<Event> {
    vec![Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers }]
}

fn click() -> Vec<Event> {
    let pos = pos2(560.0, 125.0);
    let button =
        |pressed| Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers: Modifiers::NONE };
    vec![Event::PointerMoved(pos), button(true), button(false)]
}

/// The events of each frame.
type Input = fn(usize) -> Vec<Event>;

fn main() -> std::io::Result<()> {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    println!("| Length | Action | Median [ms] | 95th percentile [ms] |\n|---|---|--:|--:|");
    for seconds in [60, 3600] {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("noise.edf");
        write_edf(&path, seconds)?;
        let ctx = Context::default();
        let mut app = demix::start_window(
            &eframe::CreationContext::_new_kittest(ctx.clone()),
            Some((path, Default::default())),
            None,
        );
        let mut frame = |events: Vec<Event>| {
            let input = RawInput {
                screen_rect: Some(Rect::from_min_max(pos2(0.0, 0.0), pos2(1280.0, 720.0))),
                events,
                ..Default::default()
            };
            let started = Instant::now();
            let mut output = ctx.run_ui(input, |ui| app.ui(ui, &mut eframe::Frame::_new_kittest()));
            std::hint::black_box(ctx.tessellate(std::mem::take(&mut output.shapes), 1.0));
            let took = started.elapsed();
            let is_busy = ctx.has_requested_repaint();
            output.drop_without_applying_deltas();
            (took, is_busy)
        };
        let scroll = |k: usize| key(if k % 30 < 15 { Key::ArrowRight } else { Key::ArrowLeft }, Modifiers::NONE);
        let scenes: [(&str, Vec<Event>, Input); 3] = [
            ("scrolling the channels", Vec::new(), scroll),
            ("scrolling components and comparison", key(Key::Enter, Modifiers::COMMAND), scroll),
            ("clicking a component", Vec::new(), |_| click()),
        ];
        for (name, first, events) in scenes {
            frame(first);
            // Until loading and fitting are over, and no more frames are asked for.
            let mut quiet = 0;
            while quiet < 20 {
                std::thread::sleep(Duration::from_millis(20));
                quiet = if frame(Vec::new()).1 { 0 } else { quiet + 1 };
            }
            // An action takes effect in the frame after it, so the slower of the two counts.
            let mut times: Vec<Duration> = (0..120).map(|k| frame(events(k)).0.max(frame(Vec::new()).0)).collect();
            times.sort();
            let [median, high] = [60, 114].map(|rank| times[rank].as_secs_f64() * 1e3);
            println!("| {seconds} s | {name} | {median:.1} | {high:.1} |");
        }
    }
    Ok(())
}
