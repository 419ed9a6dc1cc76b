//! The plain requests, each with its label, tooltip and keys.

use eframe::egui::{Context, Key, KeyboardShortcut, Modifiers};

/// The modifier keys that shortcuts use.
mod held {
    use super::Modifiers;

    pub const NONE: Modifiers = Modifiers::NONE;
    pub const COMMAND: Modifiers = Modifiers::COMMAND;
    pub const COMMAND_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);
}

macro_rules! actions {
    ($($name:ident: $label:literal, $tooltip:literal, [$($modifiers:ident $key:ident),*];)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Action { $($name),* }

        impl Action {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            pub fn label(self) -> &'static str {
                match self { $(Self::$name => $label),* }
            }

            pub fn tooltip(self) -> &'static str {
                match self { $(Self::$name => $tooltip),* }
            }

            pub fn shortcuts(self) -> Vec<KeyboardShortcut> {
                match self { $(Self::$name => vec![$(KeyboardShortcut::new(held::$modifiers, Key::$key)),*]),* }
            }
        }
    };
}

actions! {
    Open: "Open…", "Choose a recording or a saved analysis", [COMMAND O];
    OpenByPath: "Type a path…", "Open a recording or a folder by typing where it is", [COMMAND L];
    OpenFolder: "Open a folder…", "List its recordings, and see which are done", [];
    PreviousRecording: "Previous recording", "Open the one before this in the folder", [COMMAND G];
    NextRecording: "Next recording", "Open the one after this in the folder", [NONE G];
    KeepPage: "Collect page", "Add this page, with its measurements, to the PDF for the patient's file", [NONE T];
    PatientFile: "Patient's file…", "Write one PDF with your note, what was cleaned, and the pages that you collected", [];
    HidePatient: "Hide the patient's details", "Keep the name, the ID and the date of birth off the screen, pages and reports", [];
    Export: "Export…", "Write the cleaned recording to a new file", [COMMAND E];
    Report: "Report…", "Write the steps, the plots and the quality figures to one file that prints well", [COMMAND R];
    Picture: "Save a picture…", "Save the whole window as a PNG", [];
    Figure: "Save a figure…", "Save one of the plots on screen as SVG, PDF or PNG, or its data as CSV", [COMMAND P];
    Mix: "Mix files…", "Make several files, such as sounds, the channels of one recording, mixed by a matrix", [];
    Save: "Save analysis", "Keep the marks, steps, components and choices in a file", [COMMAND S];
    SaveAs: "Save analysis as…", "Keep the analysis under another name", [];
    LoadPositions: "Load positions…", "Read sensor positions for the topomaps: .locs, .sfp, .elc or a table", [];
    EmptyRoom: "Load an empty room…", "Learn the room's fields from a run of this array without a patient", [];
    AddAnnotations: "Add annotations from a file…", "Take in a hypnogram or a list of events, by its own start time", [];
    Batch: "Clean many…", "Apply the same settings to a folder of recordings", [];
    Redo: "Redo", "Do again what was undone", [COMMAND Y, COMMAND_SHIFT Z];
    Undo: "Undo", "Take back the last change", [COMMAND Z];
    ChannelTypes: "Channel types…", "See and change what each channel measures", [];
    BadChannels: "Bad channels and spans…", "List your marks, and the channels and spans that look bad", [];
    Artifacts: "Artifacts", "List what the cleaning removed, and what it left in as doubtful", [NONE C];
    NextChange: "Next event", "Go to the next event in the list of artifacts", [NONE J];
    PreviousChange: "Previous event", "Go to the previous event in the list of artifacts", [NONE K];
    ToggleChange: "Keep or remove", "Keep the current event if it is removed, and remove it if it is left in", [NONE R];
    Annotations: "Annotations", "List, search and edit the annotations", [NONE E];
    NextEvent: "Next annotation", "Go to the next annotation in the list", [NONE Period];
    PreviousEvent: "Previous annotation", "Go to the previous annotation in the list", [NONE Comma];
    NextMontage: "Next montage", "Step through the montages", [NONE O];
    EditMontage: "Edit a montage…", "Write your own leads, starting from those on screen", [];
    Measuring: "Measure", "Make dragging measure duration, amplitude and frequency, as the right button does", [NONE D];
    Paging: "Page by itself", "Start or stop turning the pages", [NONE Space];
    SidePanel: "Side panel", "Show the panel on the right, or hide it for a wider page", [NONE S];
    Calibrate: "Calibrate the screen…", "Make a millimetre on screen a true one", [];
    Pages: "Pages as PDF…", "Write this page, or several, at true scale", [];
    UseIca: "Use components from a file…", "Apply a decomposition from Demix, MNE or EEGLAB instead of separating", [];
    UseOwnIca: "Use them", "Apply the components that the dataset holds instead of separating", [];
    FitRuns: "Separate with other runs…", "Find one set of components for several runs from one sitting", [];
    FitPage: "Only the part in view", "Learn from the span on screen, and apply the result to all of the recording", [];
    Reload: "Read it again", "Open the file as it is now, and keep your choices", [];
    Guides: "Guides", "Read how to clean an EEG, see what the methods do, or sign off an MCG", [NONE F1];
    Selecting: "Select", "Make dragging select a span again, after measuring", [NONE M];
    NextComponent: "Next", "Go to the next component", [NONE N];
    PreviousComponent: "Previous", "Go to the previous component", [NONE P];
    ToggleComponent: "Reject or restore", "Reject the current component, or restore it", [NONE X];
    Inspect: "Inspect", "Look closely at the current component, or go back to the list", [NONE I];
    Clean: "Clean", "Remove every artifact that Demix is sure of, and list what it doubts", [NONE A];
    Close: "Close", "Close the recording and go back to the welcome screen", [COMMAND W];
    Quit: "Quit", "Leave Demix", [COMMAND Q];
    Separate: "Separate", "Split the recording into components that you can reject", [COMMAND Enter];
    Cancel: "Cancel", "Stop what is running. Your work stays as it was", [];
    ChooseChannels: "Choose channels…", "Pick the channels to fit. The others pass through unchanged", [];
    Back: "Back", "Move back by a quarter page", [NONE ArrowLeft];
    Forward: "Forward", "Move on by a quarter page", [NONE ArrowRight];
    PreviousPage: "Previous page", "Move back by a whole page", [NONE PageUp];
    NextPage: "Next page", "Move on by a whole page", [NONE PageDown];
    ToStart: "Start", "Jump to the start of the recording", [NONE Home];
    ToEnd: "End", "Jump to the end of the recording", [NONE End];
    ChannelsUp: "Channels above", "Scroll up through the channels", [NONE ArrowUp];
    ChannelsDown: "Channels below", "Scroll down through the channels", [NONE ArrowDown];
    ZoomIn: "Shorter page", "Show less time, down to single samples", [NONE CloseBracket];
    ZoomOut: "Longer page", "Show more time, up to the whole recording", [NONE OpenBracket];
    Taller: "Taller traces", "Magnify the traces", [NONE Plus, NONE Equals];
    Flatter: "Flatter traces", "Shrink the traces", [NONE Minus];
    Butterfly: "Butterfly", "Draw all channels over each other, or stacked", [NONE B];
    Lessons: "Lessons", "See how PCA, ICA, SOBI and EMD work and fail, or go back", [];
    Compare: "Compare methods", "Run several methods on the open recording, side by side", [];
    Keys: "Keys and mouse", "List the keys and what the mouse does", [NONE Questionmark];
    About: "About Demix", "Version and licence", [];
}

impl Action {
    /// The actions whose keys went down in this frame.
    pub fn pressed(ctx: &Context) -> Vec<Self> {
        let presses = |action: Self| -> usize {
            let count =
                |keys: KeyboardShortcut| ctx.input_mut(|i| i.count_and_consume_key(keys.modifiers, keys.logical_key));
            action.shortcuts().into_iter().map(count).sum()
        };
        // The space bar presses a button that has the focus.
        let is_free = |action: &&Self| **action != Self::Paging || ctx.memory(|memory| memory.focused().is_none());
        Self::ALL.iter().filter(is_free).flat_map(|&action| std::iter::repeat_n(action, presses(action))).collect()
    }

    /// Its first shortcut, as this system writes it.
    pub fn keys(self, ctx: &Context) -> Option<String> {
        let keys = *self.shortcuts().first()?;
        let symbol = keys.logical_key.symbol_or_name();
        Some(if keys.modifiers.is_none() && symbol.is_ascii() { symbol.into() } else { ctx.format_shortcut(&keys) })
    }
}
