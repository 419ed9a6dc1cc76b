//! `demix [FILE]`: opens the window, or says why it cannot.

#[cfg(feature = "gui")]
mod alert;

use std::path::PathBuf;

use crate::error::invalid;
use crate::{ReadOptions, Result};

const WITHOUT_WINDOW: &str = "The command line needs none: try `demix demo`, or `demix --help` for all commands.";

#[cfg(feature = "gui")]
pub fn open(file: Option<PathBuf>, options: ReadOptions) -> Result<()> {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let always_has_display = cfg!(any(windows, target_os = "macos"));
    if !always_has_display && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set) {
        return Err(invalid!("there is no display to open a window on. {WITHOUT_WINDOW}"));
    }
    crate::gui::run(file, options).map_err(|failure| {
        let text = explain(&failure);
        alert::show(&format!("Demix has stopped, because {text}"));
        invalid!("{text}")
    })
}

#[cfg(not(feature = "gui"))]
pub fn open(_: Option<PathBuf>, _: ReadOptions) -> Result<()> {
    Err(invalid!("this build has no window to display. {WITHOUT_WINDOW}"))
}

#[cfg(feature = "gui")]
fn explain(failure: &crate::gui::Failure) -> String {
    use crate::gui::Failure;

    const OPENGL_REMEDY: &str = if cfg!(windows) {
        "Install the driver from the maker of the graphics card. Over a remote desktop or in a virtual machine, start \
         Demix at the computer itself, or put the software renderer of Mesa for Windows (opengl32.dll and the files \
         that come with it) into the folder of demix.exe."
    } else if cfg!(target_os = "macos") {
        "Start Demix at the computer itself, or turn on graphics acceleration in the virtual machine."
    } else {
        "Install Mesa, which can draw without a graphics card (on Debian and Ubuntu: libgl1, libegl1 and \
         libgl1-mesa-dri). Over a remote desktop, start Demix with LIBGL_ALWAYS_SOFTWARE=1."
    };
    match failure {
        Failure::OpenGl(cause) => format!(
            "the window needs OpenGL 2.0 or later, which this display does not offer.\n\n{OPENGL_REMEDY}\n\n\
             The command line works without it: try `demix demo`.\n\nThe system said: {cause}"
        ),
        Failure::Display(cause) => format!("the display cannot show the window ({cause}). {WITHOUT_WINDOW}"),
        Failure::Crash(cause) => format!(
            "the window hit a fault ({cause}). Your recording is unchanged. Start Demix again, and it will offer the \
             unsaved work that it has kept."
        ),
    }
}

/// Dropping several files on the program's icon names them all, with no terminal to show the refusal.
pub fn explain_dropped_files(words: &[std::ffi::OsString]) {
    let are_files = words.len() > 2 && words[1..].iter().all(|word| std::path::Path::new(word).exists());
    if cfg!(windows) && are_files && !std::io::IsTerminal::is_terminal(&std::io::stderr()) {
        #[cfg(feature = "gui")]
        alert::show("A window of Demix shows one recording. Open one file at a time.");
    }
}
