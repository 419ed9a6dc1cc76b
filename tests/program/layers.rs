//! Imports point down only, so that no two folders depend on each other.

use std::path::{Path, PathBuf};

/// From the bottom up. Each may use only those before it.
const ENGINE: &str = "words error guard progress memory recent rows linalg stats recording dsp detect formats privacy separation sampling \
    preprocessing reading screening emd decomposition labels evoked classify sound simulate \
    cleaning quality pipeline report figures derivative batch library comparison lessons gui cli";
const WINDOW: &str = "theme jobs action session command widgets plot dialogs state views app";

fn sources(place: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(place) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(Some(place.with_extension("rs")).filter(|file| file.is_file())),
    }
}

/// Each import, among `order`, of a module from one that comes before it. Tests may use anything.
fn upward_imports(root: &str, prefix: &str, order: &str) -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(root);
    let order: Vec<&str> = order.split_whitespace().collect();
    for entry in std::fs::read_dir(&root).unwrap() {
        let name = entry.unwrap().path().file_stem().unwrap().to_string_lossy().into_owned();
        let is_listed =
            order.contains(&name.as_str()) || ["lib", "main", "mod", "testing", "tests"].contains(&name.as_str());
        assert!(is_listed, "give {name} its place in the order");
    }
    let mut found = Vec::new();
    for (rank, module) in order.iter().enumerate() {
        for file in sources(&root.join(module)) {
            if file.strip_prefix(&root).unwrap().to_string_lossy().contains("tests") {
                continue;
            }
            let text = std::fs::read_to_string(&file).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let is_used = |higher: &&&str| code.contains(&format!("{prefix}{higher}::"));
            found.extend(
                order[rank + 1..].iter().filter(is_used).map(|higher| format!("{} uses {higher}", file.display())),
            );
        }
    }
    found
}

#[test]
fn the_engine_has_no_cycle() {
    assert_eq!(upward_imports("src", "crate::", ENGINE), [""; 0]);
}

#[test]
fn the_window_has_no_cycle() {
    assert_eq!(upward_imports("src/gui", "crate::gui::", WINDOW), [""; 0]);
}
