//! Printing, the progress bar, and Ctrl+C.

use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::guard::Guard;
use crate::{Progress, Result};

/// A file's text must not be able to send the terminal commands.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', " ")
}

/// A reader that has seen enough, such as `head`, is no failure.
pub fn print(text: &str) -> Result<()> {
    match writeln!(std::io::stdout(), "{}", printable(text)) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

pub fn complain(level: &str, text: &str) {
    // If standard error is closed, there is nobody left to tell.
    let _ = writeln!(std::io::stderr(), "{level}: {}", printable(text));
}

/// Ctrl+C, a hang-up and `kill` cancel the job, so that it can remove its unfinished file. A signal that the caller
/// has set to be ignored, as `nohup` does, stays ignored.
fn cancel_on_signals(progress: &Progress) {
    let interrupted = progress.clone();
    // This sets all three handlers or none. Without one, a signal still ends the program, only less tidily.
    if ctrlc::try_set_handler(move || interrupted.cancel()).is_err() {
        #[cfg(unix)]
        cancel_on_termination(progress.clone());
    }
}

/// Threads that start later inherit the block, so the signal reaches only the one that waits for it.
#[cfg(unix)]
fn cancel_on_termination(progress: Progress) {
    use nix::sys::signal::{SigSet, Signal};
    let termination = SigSet::from(Signal::SIGTERM);
    if termination.thread_block().is_ok() {
        std::thread::spawn(move || termination.wait().map(|_| progress.cancel()));
    }
}

pub fn with_progress<T>(job: impl FnOnce(&Progress) -> T) -> T {
    let progress = Progress::guarded(Guard::default());
    cancel_on_signals(&progress);
    if !std::io::stderr().is_terminal() {
        return job(&progress);
    }
    let (running, ended) = channel::<()>();
    std::thread::scope(|scope| {
        let progress = &progress;
        scope.spawn(move || {
            let style = ProgressStyle::with_template("{msg:32} {bar:30} {percent:>3}%");
            let bar = ProgressBar::new(1000).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
            while ended.recv_timeout(Duration::from_millis(200)) == Err(RecvTimeoutError::Timeout) {
                bar.set_message(progress.describe());
                bar.set_position((progress.fraction() * 1000.0) as u64);
            }
            bar.finish_and_clear();
        });
        let _running = running;
        job(progress)
    })
}
