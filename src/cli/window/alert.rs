//! A message box that needs no OpenGL, for someone who started Demix with a click.

use std::io::IsTerminal;
use std::process::{Command, Stdio};

const TITLE: &str = "Demix";

/// Returns when it is dismissed.
pub fn show(text: &str) {
    // A console that a double click has opened closes with the program, so on Windows it does not count.
    if std::io::stderr().is_terminal() && !cfg!(windows) {
        return;
    }
    if cfg!(any(windows, target_os = "macos")) {
        rfd::MessageDialog::new().set_level(rfd::MessageLevel::Error).set_title(TITLE).set_description(text).show();
    } else {
        show_with_helper(text);
    }
}

/// Linux has no box of its own. rfd knows only zenity, and does not tell whether that was there.
fn show_with_helper(text: &str) {
    let lines = wrapped(text, 72);
    let helpers: [(&str, &[&str]); 4] = [
        ("zenity", &["--error", "--no-markup", "--width=480", "--title", TITLE, "--text", text]),
        ("kdialog", &["--title", TITLE, "--error", text]),
        ("xmessage", &["-center", "-title", TITLE, "-buttons", "OK:0", "-default", "OK", &lines]),
        ("notify-send", &["--urgency=critical", TITLE, text]),
    ];
    for (program, arguments) in helpers {
        let ended = Command::new(program).args(arguments).stdout(Stdio::null()).stderr(Stdio::null()).status();
        // Closing a box gives a code other than 0. A helper that crashes, perhaps for want of OpenGL, gives none.
        if ended.is_ok_and(|status| status.code().is_some()) {
            return;
        }
    }
}

/// xmessage breaks no lines itself.
fn wrapped(text: &str, width: usize) -> String {
    let mut lines = Vec::new();
    for paragraph in text.lines() {
        let mut line = String::new();
        for word in paragraph.split_inclusive(' ') {
            if !line.is_empty() && line.len() + word.len() > width {
                lines.push(std::mem::take(&mut line));
            }
            line.push_str(word);
        }
        lines.push(line);
    }
    lines.join("\n")
}

#[test]
fn lines_break_between_words_and_paragraphs_stay_apart() {
    assert_eq!(wrapped("one two three\n\nunbreakable", 8), "one two \nthree\n\nunbreakable");
}
