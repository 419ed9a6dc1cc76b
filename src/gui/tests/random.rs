//! A seeded run of random actions.

use std::sync::Mutex;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::*;

/// These would write files, ask the system for one, or end the run.
const AVOIDED: &str = "Save Export Replace Start Browse Open Quit Close Demos Listen Lessons Guides Compare";

#[test]
fn random_actions_panic_in_no_thread() {
    static PANICS: Mutex<Vec<String>> = Mutex::new(Vec::new());
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        // The threads of other tests have their names.
        PANICS.lock().unwrap().extend(std::thread::current().name().is_none().then(|| panic.to_string()));
        print(panic);
    }));
    let keys = "A C E J K R N P X I O B D M T S PageDown Home End OpenBracket CloseBracket Plus Escape Escape Escape";
    let keys = Vec::from_iter(keys.split(' ').map(|name| Key::from_name(name).unwrap()));
    let roles = [Role::Button, Role::CheckBox, Role::ComboBox, Role::RadioButton, Role::Canvas, Role::ListItem];
    for (seed, demo) in [(1, Demo::Eeg), (2, Demo::Mcg)] {
        let mut window = Window::new();
        demo.simulate_for(12, seed).recording.save(window.path("in.fif"), &Progress::default()).unwrap();
        window.drop_file(&window.path("in.fif"));
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
        for _ in 0..250 {
            let harness = &window.harness;
            let is_allowed = |node: &egui_kittest::Node| {
                let label = node.accesskit_node().label().unwrap_or_default();
                !node.accesskit_node().is_disabled() && !AVOIDED.split(' ').any(|word| label.starts_with(word))
            };
            let nodes =
                Vec::from_iter(roles.iter().flat_map(|&role| harness.query_all_by_role(role)).filter(is_allowed));
            let node = nodes.choose(&mut random).unwrap();
            match random.random_range(0..10) {
                0..6 => node.click_accesskit(),
                6 => harness.key_press_modifiers(
                    Modifiers::COMMAND,
                    *[Key::Z, Key::Y, Key::Enter].choose(&mut random).unwrap(),
                ),
                7 if let Some(page) = harness.query_by_label("The page") => {
                    let [from, to] = [0, 1].map(|_| page.rect().lerp_inside(vec2(random.random(), 0.5)));
                    harness.drag_at(from);
                    harness.hover_at(to);
                    harness.drop_at(to);
                }
                _ => harness.key_press(*keys.choose(&mut random).unwrap()),
            }
            // Jobs are left to run into the next actions.
            window.harness.run_steps(2);
        }
        assert!(window.session().work.history.can_go(true), "the actions did something");
    }
    let panics = PANICS.lock().unwrap().clone();
    assert_eq!(panics, [""; 0]);
}
