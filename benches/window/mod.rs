//! The window without a screen, for the benchmarks.

// Each benchmark uses a part of it.
#![allow(dead_code)]

use std::path::PathBuf;
use std::time::{Duration, Instant};

use eframe::App;
use eframe::egui::accesskit::{Node, Role};
use eframe::egui::{Context, Event, FullOutput, Key, Modifiers, PointerButton, Pos2, RawInput, Rect, pos2};

/// As in the program.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

pub fn click(pos: Pos2) -> Vec<Event> {
    let button =
        |pressed| Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers: Modifiers::NONE };
    vec![Event::PointerMoved(pos), button(true), button(false)]
}

pub fn key(key: Key, modifiers: Modifiers) -> Vec<Event> {
    vec![Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers }]
}

fn centre(node: &Node) -> Option<Pos2> {
    node.bounds().map(|own| pos2(own.x0.midpoint(own.x1) as f32, own.y0.midpoint(own.y1) as f32))
}

pub fn open(path: PathBuf, name: String) -> Window<impl App> {
    let ctx = Context::default();
    let creation = eframe::CreationContext::_new_kittest(ctx.clone());
    let app = demix::start_window(&creation, Some((path, Default::default())), None);
    Window { ctx, app, name }
}

pub struct Window<A> {
    ctx: Context,
    app: A,
    pub name: String,
}

impl<A: App> Window<A> {
    fn run(&mut self, events: Vec<Event>) -> FullOutput {
        let screen_rect = Some(Rect::from_min_max(pos2(0.0, 0.0), pos2(1280.0, 720.0)));
        let input = RawInput { screen_rect, events, ..Default::default() };
        self.ctx.run_ui(input, |ui| self.app.ui(ui, &mut eframe::Frame::_new_kittest()))
    }

    pub fn frame(&mut self, events: Vec<Event>) -> Duration {
        let started = Instant::now();
        let mut output = self.run(events);
        std::hint::black_box(self.ctx.tessellate(std::mem::take(&mut output.shapes), 1.0));
        let took = started.elapsed();
        output.drop_without_applying_deltas();
        took
    }

    /// The last widget of that label, which is the dialog's if one is open.
    pub fn find(&mut self, label: &str) -> Option<Pos2> {
        (0..3).for_each(|_| _ = self.frame(Vec::new()));
        self.find_now(&[label])
    }

    /// Runs frames, about as often as a screen shows them, until one of these labels is there.
    pub fn wait_for(&mut self, labels: &[&str]) {
        let started = Instant::now();
        while self.find_now(labels).is_none() {
            assert!(started.elapsed().as_secs() < 600, "{labels:?} does not appear");
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    fn nodes(&mut self) -> Vec<Node> {
        self.ctx.enable_accesskit();
        let mut output = self.run(Vec::new());
        self.ctx.disable_accesskit();
        let nodes = output.platform_output.accesskit_update.take().map(|update| update.nodes).unwrap_or_default();
        output.drop_without_applying_deltas();
        nodes.into_iter().map(|(_, node)| node).collect()
    }

    fn find_now(&mut self, labels: &[&str]) -> Option<Pos2> {
        let is_named = |node: &&Node| node.label().or(node.value()).is_some_and(|own| labels.contains(&own));
        self.nodes().iter().filter(is_named).filter_map(centre).max_by(|a, b| a.y.total_cmp(&b.y))
    }

    /// All that can be clicked, with its label, in the order of reading.
    pub fn controls(&mut self) -> Vec<(String, Pos2)> {
        let roles = [Role::Button, Role::CheckBox, Role::ComboBox, Role::RadioButton, Role::Canvas, Role::ListItem];
        let nodes = self.nodes().into_iter().filter(|node| roles.contains(&node.role()) && !node.is_disabled());
        let mut all = Vec::from_iter(nodes.filter_map(|node| Some((node.label()?.to_owned(), centre(&node)?))));
        all.sort_by_key(|(_, place)| [place.y as i32, place.x as i32]);
        all
    }

    pub fn click(&mut self, label: &str) {
        let pos = self.find(label).unwrap_or_else(|| panic!("nothing is labelled {label}"));
        self.frame(click(pos));
    }

    /// Until no more frames are asked for.
    pub fn settle(&mut self) {
        let mut quiet = 0;
        while quiet < 20 {
            std::thread::sleep(Duration::from_millis(20));
            self.frame(Vec::new());
            quiet = if self.ctx.has_requested_repaint() { 0 } else { quiet + 1 };
        }
    }
}
