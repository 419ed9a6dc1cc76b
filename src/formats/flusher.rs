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
                    file.sync_data()?;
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
