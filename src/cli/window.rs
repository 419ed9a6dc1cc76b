//! `demix [FILE]`: opens the window, or says why it cannot.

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
    crate::gui::run(file, options)
        .map_err(|cause| invalid!("the display cannot show the window ({cause}). {WITHOUT_WINDOW}"))
}

#[cfg(not(feature = "gui"))]
pub fn open(_: Option<PathBuf>, _: ReadOptions) -> Result<()> {
    Err(invalid!("this build has no window to display. {WITHOUT_WINDOW}"))
}
