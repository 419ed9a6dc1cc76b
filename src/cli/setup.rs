//! `demix completions` and `demix desktop-entry`: fitting into the user's shell and desktop.

use std::path::PathBuf;

use super::Outcome;
use crate::error::invalid;
use crate::formats::save_text;
use crate::{Error, Result, Saved};

#[derive(clap::Args)]
pub struct CompletionOptions {
    /// The shell
    shell: clap_complete::Shell,
}

#[derive(clap::Args)]
pub struct DesktopOptions {
    /// The data folder to put them in [default: $XDG_DATA_HOME, or ~/.local/share]
    #[arg(long, value_name = "FOLDER")]
    into: Option<PathBuf>,
}

pub(super) fn completions(options: &CompletionOptions, mut command: clap::Command, outcome: &mut Outcome) {
    let mut script = Vec::new();
    clap_complete::generate(options.shell, &mut command, "demix", &mut script);
    let script = String::from_utf8_lossy(&script);
    outcome.report(serde_json::json!({ "script": script }));
    outcome.say(script);
}

pub(super) fn desktop_entry(options: &DesktopOptions, outcome: &mut Outcome) -> Result<()> {
    let usual = || std::env::var_os("XDG_DATA_HOME").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let folder = options.into.clone().or_else(usual).or_else(|| Some(std::env::home_dir()?.join(".local/share")));
    let folder = folder.ok_or_else(|| invalid!("there is no home folder; say where with --into FOLDER"))?;
    // A desktop's search path often lacks the folder that Cargo installs into.
    let entry = include_str!("../../assets/demix.desktop")
        .replace("Exec=demix", &format!("Exec={}", quoted(&std::env::current_exe()?.to_string_lossy())));
    for (subfolder, name, text) in [
        ("applications", "demix.desktop", entry.as_str()),
        ("icons/hicolor/scalable/apps", "demix.svg", include_str!("../../assets/demix.svg")),
    ] {
        let path = folder.join(subfolder).join(name);
        let folder = folder.join(subfolder);
        std::fs::create_dir_all(&folder).map_err(|error| Error::from(error).writing(&folder))?;
        save_text(&path, &[], text)?;
        outcome.wrote(Saved { files: vec![path], warnings: Vec::new() });
    }
    Ok(())
}

/// As the Desktop Entry Specification wants a program's path: escaped for the quotes, and again for the file.
fn quoted(path: &str) -> String {
    let escaped = path.chars().map(|letter| match letter {
        '\\' => r"\\\\".into(),
        '"' | '`' | '$' => format!(r"\\{letter}"),
        '%' => "%%".into(),
        _ => letter.to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
