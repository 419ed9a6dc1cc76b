//! A path that can be typed or browsed for.

use std::path::{Path, PathBuf};

use eframe::egui::{Button, Id, Response, TextEdit, Ui};

use crate::formats::extension;
use crate::gui::command::{Command, Commands, Pick};
use crate::gui::session::Work;
use crate::gui::widgets::hint;

/// Keeps the fields of one dialog aligned.
const LABEL_WIDTH: f32 = 100.0;

#[derive(Clone, Default)]
pub struct PathField {
    pub typed: String,
    pub no_system_dialog: bool,
    has_offered_endings: bool,
}

impl PathField {
    pub fn new(path: &Path) -> Self {
        Self { typed: path.to_string_lossy().into(), ..Default::default() }
    }

    /// With the recording's name, and this `ending` after it.
    pub fn beside(work: &Work, ending: &str) -> Self {
        let mut name = work.place().with_extension("").into_os_string();
        name.push(ending);
        Self::new(Path::new(&name))
    }

    pub fn label(ui: &mut Ui, text: &str) -> Response {
        let label = ui.label(text);
        ui.add_space((LABEL_WIDTH - label.rect.width()).max(0.0));
        label
    }

    /// As people type or paste it: perhaps in quotes, perhaps from the home folder or from `%USERPROFILE%`.
    pub fn path(&self) -> PathBuf {
        // Windows puts an invisible mark of direction before a path that is copied from a file's properties.
        let text = self.typed.trim().trim_matches(['"', '\'', '\u{202a}', '\u{202c}']);
        let expanded = text.split_once(std::path::is_separator).and_then(|(first, rest)| {
            let folder = match first {
                "~" => std::env::home_dir()?,
                _ if cfg!(windows) => std::env::var_os(first.strip_prefix('%')?.strip_suffix('%')?)?.into(),
                _ => return None,
            };
            Some(folder.join(rest))
        });
        expanded.unwrap_or_else(|| text.into())
    }

    /// A button for each ending, with its tooltip. The next dialog of this `kind` starts with the one that was pressed.
    pub fn choose_ending(
        &mut self,
        ui: &mut Ui,
        kind: &str,
        endings: impl IntoIterator<Item = (&'static str, &'static str)>,
    ) {
        let id = Id::unique(("ending", kind));
        let mut chosen = ui.data(|data| data.get_temp::<&str>(id)).filter(|_| !self.has_offered_endings);
        self.has_offered_endings = true;
        for (ending, tooltip) in endings {
            let button = Button::new(ending.to_uppercase()).selected(extension(&self.path()) == ending);
            chosen = ui.add(button).on_hover_text(tooltip).clicked().then_some(ending).or(chosen);
        }
        if let Some(ending) = chosen {
            ui.data_mut(|data| data.insert_temp(id, ending));
            self.typed = self.path().with_extension(ending).to_string_lossy().into();
        }
    }

    pub fn show(&mut self, ui: &mut Ui, label: &str, pick: Pick, commands: &mut Commands) -> Response {
        let field = ui.horizontal(|ui| {
            let label = Self::label(ui, label);
            let field = TextEdit::singleline(&mut self.typed).desired_width(ui.available_width() - 90.0);
            let field = ui.add(field).labelled_by(label.id).on_hover_text("Type or paste a path");
            let browse = ui.add_enabled(!self.no_system_dialog, Button::new("Browse…"));
            commands.extend(
                browse.on_hover_text("Choose it in the system's dialog").clicked().then_some(Command::Browse(pick)),
            );
            field
        });
        if self.no_system_dialog {
            hint(ui, "This system offers no file dialog, so type the path.");
        }
        field.inner
    }
}

#[test]
fn a_pasted_path_loses_its_quotes_and_invisible_marks() {
    let path = |typed: &str| PathField { typed: typed.into(), ..Default::default() }.path();
    assert_eq!(path(" \"\u{202a}EEG 室/a.edf\" "), Path::new("EEG 室/a.edf"));
    assert_eq!(path("~/a.edf"), std::env::home_dir().unwrap().join("a.edf"));
    assert_eq!(path("~a/b.edf"), Path::new("~a/b.edf"));
}
