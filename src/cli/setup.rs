//! `demix completions`, `man-pages` and `desktop-entry`: fitting into the user's shell and desktop.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::Outcome;
use crate::error::{ensure, invalid};
use crate::formats::save_text;
use crate::guard::Guard;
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

#[derive(clap::Args)]
pub struct ManOptions {
    /// The folder to put them in
    #[arg(long, value_name = "FOLDER")]
    into: PathBuf,
}

pub(super) fn completions(options: &CompletionOptions, mut command: clap::Command, outcome: &mut Outcome) {
    let mut script = Vec::new();
    clap_complete::generate(options.shell, &mut command, "demix", &mut script);
    let script = String::from_utf8_lossy(&script);
    outcome.report(serde_json::json!({ "script": script }));
    outcome.say(script);
}

pub(super) fn man_pages(
    options: &ManOptions,
    program: clap::Command,
    outcome: &mut Outcome,
    guard: &Guard,
) -> Result<()> {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let mut commands = vec![&program];
    while let Some(command) = commands.pop() {
        commands.extend(command.get_subcommands());
        let page = clap_mangen::Man::new(command.clone()).source(concat!("Demix ", env!("CARGO_PKG_VERSION")));
        let mut text = Vec::new();
        page.render(&mut text)?;
        // What follows the help is always examples.
        let text = String::from_utf8_lossy(&text).replace(".SH EXTRA\nExamples:", ".SH EXAMPLES");
        let text = text.replace(".SH EXTRA\nExample:", ".SH EXAMPLES");
        write_into(&options.into, &page.get_filename(), &text, outcome, guard)?;
    }
    Ok(())
}

pub(super) fn desktop_entry(options: &DesktopOptions, outcome: &mut Outcome, guard: &Guard) -> Result<()> {
    ensure!(
        options.into.is_some() || !cfg!(any(windows, target_os = "macos")),
        "only the desktops of Linux and BSD read such an entry; on this system, use the installer or the app"
    );
    let usual = || std::env::var_os("XDG_DATA_HOME").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let folder = options.into.clone().or_else(usual).or_else(|| Some(std::env::home_dir()?.join(".local/share")));
    let folder = folder.ok_or_else(|| invalid!("there is no home folder; say where with --into FOLDER"))?;
    // A desktop's search path often lacks the folder that Cargo installs into.
    let entry = include_str!("../../assets/demix.desktop")
        .replace("Exec=demix", &format!("Exec={}", quoted(&std::env::current_exe()?.to_string_lossy())));
    for (subfolder, name, text) in [
        ("applications", "demix.desktop", entry.as_str()),
        ("icons/hicolor/scalable/apps", "demix.svg", include_str!("../../assets/demix.svg")),
        ("mime/packages", "demix.xml", include_str!("../../assets/demix.xml")),
    ] {
        write_into(&folder.join(subfolder), name, text, outcome, guard)?;
    }
    // Desktops read file types from caches. A folder that was named may be a package's, which must hold none.
    if options.into.is_none() {
        for (tool, subfolder) in [("update-mime-database", "mime"), ("update-desktop-database", "applications")] {
            if !Command::new(tool).arg(folder.join(subfolder)).output().is_ok_and(|ended| ended.status.success()) {
                outcome.warn(&[format!("{tool} is missing or has failed, so \"Open with\" may not offer Demix.")]);
            }
        }
    }
    Ok(())
}

fn write_into(folder: &Path, name: &str, text: &str, outcome: &mut Outcome, guard: &Guard) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|error| Error::from(error).writing(folder))?;
    let path = folder.join(name);
    save_text(&path, guard, text)?;
    outcome.wrote(Saved { files: vec![path], warnings: Vec::new() });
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
