//! What the user can ask for. Views and dialogs emit these, and the state applies them.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::action::Action;
use super::session::{Edit, Session, Work};
use crate::batch::Batch;
use crate::cleaning::{GroupKey, ImfRemoval};
use crate::figures::Figure;
use crate::guard::Guard;
use crate::pipeline::Part;
use crate::privacy::Anonymity;
use crate::reading::{Definition, PageView};
use crate::{Annotation, Demo, Progress, ReadOptions, Recording, Result, Saved, Step};

pub type Commands = Vec<Command>;

pub enum Command {
    Do(Action),
    Open(PathBuf, ReadOptions),
    OpenDemo(Demo),
    Export {
        part: Part,
        path: PathBuf,
        anonymity: Option<Anonymity>,
        /// Where the decomposition goes, if it is wanted too.
        weights: Option<PathBuf>,
    },
    /// Opens a saved analysis, whose recording is now at the second path.
    Locate(PathBuf, PathBuf),
    LoadPositions(PathBuf),
    LoadEmptyRoom(PathBuf),
    AddAnnotations(PathBuf),
    /// `None` goes on without saving.
    Save(Option<PathBuf>),
    DiscardRecovery(PathBuf),
    Batch {
        batch: Box<Batch>,
        guard: Guard,
    },
    /// Takes the components from this file.
    UseWeights(PathBuf),
    /// Separates the recording together with these.
    FitRuns(Vec<PathBuf>),
    /// Forgets the user's montage of the first name, and keeps and shows the second.
    ReplaceMontage(Option<String>, Option<Definition>),
    /// So many points make a millimetre.
    Calibrate(f32),
    /// Opens the dialog for this event, or for a new one if the flag is set.
    EditEvent(Annotation, bool),
    /// Asks which of these is to be saved.
    ChooseFigure(Vec<Figure>),
    /// Plays one channel in the system's player, from this time on.
    Listen(Box<Recording>, usize, f64),
    /// Writes the recording to this file, and opens that.
    OpenMixture(Box<Recording>, PathBuf),
    AskForFile(FileRequest),
    UseFile(PathBuf, FileUse),
    Browse(Pick),
    /// Asks what to do with this span of clock time.
    ChooseForSpan(Range<f64>),
    /// Asks for another name for the channel that was loaded with this one.
    AskForName(String),
    /// Shows the page at this time.
    GoTo(f64),
    ShowPage(Box<PageView>),
    DisplayNotch(f64),
    /// Who prepares PDFs and reports.
    SetOperator(String),
    /// Gives this span components of its own, and shows them.
    SeparateSpan([f64; 2]),
    /// Shows the components of the separated span at this place in the list, or of the whole recording.
    ShowComponents(Option<usize>),
    /// Opens the list of artifacts, at this group.
    ShowGroup(GroupKey),
    /// Opens the dialog for a preprocessing step: the one at this place in the list, or a new one.
    EditStep(Option<usize>, Step),
    /// Goes to the IMFs that this step chooses from, of a component if the flag is set.
    ShowImfs(ImfRemoval, bool),

    Edit(Edit),
    CloseDialog,
    Dismiss(usize),
}

impl From<Action> for Command {
    fn from(action: Action) -> Self {
        Self::Do(action)
    }
}

impl From<Edit> for Command {
    fn from(edit: Edit) -> Self {
        Self::Edit(edit)
    }
}

/// What the system's file dialog is asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pick {
    /// A recording or an analysis, which is opened at once.
    Recording,
    /// A folder of recordings, which is listed at once.
    Folder,
    /// The others fill a field of the dialog that is open.
    File,
    NewFile,
    InputFolder,
    OutputFolder,
}

type Writer = dyn Fn(&Path, &Progress) -> Result<Saved> + Send + Sync;

#[derive(Clone)]
pub enum FileUse {
    /// Runs in the background.
    Write(Arc<Writer>),
    /// For small files, which are read at once.
    Read(fn(&Path, &mut Session) -> Result<()>),
}

/// A view's question of where its own result goes, or comes from.
pub struct FileRequest {
    pub title: String,
    pub about: String,
    pub suggested: PathBuf,
    /// The user picks one if there are several.
    pub choices: Vec<(String, FileUse)>,
}

impl FileRequest {
    /// `ending`, such as `-modes.csv`, follows the recording's name in the suggested path.
    pub fn write(
        title: &str,
        about: &str,
        work: &Work,
        ending: &str,
        write: impl Fn(&Path, &Progress) -> Result<Saved> + Send + Sync + 'static,
    ) -> Command {
        Self::one_of(title, about, &work.place(), ending, vec![(String::new(), FileUse::Write(Arc::new(write)))])
    }

    /// There is at least one choice.
    pub fn one_of(title: &str, about: &str, place: &Path, ending: &str, choices: Vec<(String, FileUse)>) -> Command {
        let mut name = place.with_extension("").into_os_string();
        name.push(ending);
        Self::ask(title, about, &PathBuf::from(name), choices)
    }

    pub fn read(title: &str, about: &str, read: fn(&Path, &mut Session) -> Result<()>) -> Command {
        Self::ask(title, about, Path::new(""), vec![(String::new(), FileUse::Read(read))])
    }

    fn ask(title: &str, about: &str, path: &Path, choices: Vec<(String, FileUse)>) -> Command {
        Command::AskForFile(Self { title: title.into(), about: about.into(), suggested: path.into(), choices })
    }
}
