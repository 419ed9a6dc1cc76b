//! Sends a growing file to the disk while it is being written, so that little is left to wait for at the end.

use std::fs::File;
use std::io;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

const MIN_FLUSHED_BYTES: u64 = 4 << 20;
const PAUSE: Duration = Duration::from_millis(3);

/// Its thread also ends if it is dropped.
pub struct Flusher {
    writing: Sender<()>,
    thread: JoinHandle<io::Result<()>>,
}

impl Flusher {
    pub fn start(file: &File) -> io::Result<Self> {
        let file = file.try_clone()?;
        let (writing, ended) = channel();
        let thread = std::thread::Builder::new().spawn(move || {
            let mut flushed = 0;
            while ended.recv_timeout(PAUSE) == Err(RecvTimeoutError::Timeout) {
                let len = file.metadata()?.len();
                if len >= flushed + MIN_FLUSHED_BYTES {
                    unless_refused(file.sync_data())?;
                    flushed = len;
                }
            }
            Ok(())
        })?;
        Ok(Self { writing, thread })
    }

    /// The system tells of a failed write only once, so a last flush would not show what went wrong here.
    pub fn finish(self) -> io::Result<()> {
        drop(self.writing);
        self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

/// Some network drives cannot be asked for a full sync. That is no failure of the writing.
pub fn unless_refused(synced: io::Result<()>) -> io::Result<()> {
    #[cfg(unix)]
    const REFUSALS: [i32; 2] = [nix::libc::ENOTSUP, nix::libc::ENOTTY];
    // ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED.
    #[cfg(not(unix))]
    const REFUSALS: [i32; 2] = [1, 50];
    let is_refusal = |error: &io::Error| {
        matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput)
            || error.raw_os_error().is_some_and(|code| REFUSALS.contains(&code))
    };
    synced.or_else(|error| if is_refusal(&error) { Ok(()) } else { Err(error) })
}

#[cfg(all(test, unix))]
mod tests {
    use nix::libc::{EINVAL, EIO, ENOSPC, ENOTSUP, ENOTTY};

    use super::*;

    #[test]
    fn a_drive_may_refuse_a_sync_but_not_fail_it() {
        let passes = |code| unless_refused(Err(io::Error::from_raw_os_error(code))).is_ok();
        assert_eq!([ENOTSUP, EINVAL, ENOTTY, EIO, ENOSPC].map(passes), [true, true, true, false, false]);
    }
}
