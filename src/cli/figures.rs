//! The options that save figures.

use std::path::{Path, PathBuf};

use super::Outcome;
use super::parsers::one_of;
use crate::figures::{ENDINGS, Figure, SIDES_MM, file_stem};
use crate::{Error, Progress, Recording, Result};

#[derive(clap::Args)]
#[command(next_help_heading = "Figures")]
pub struct FigureArgs {
    /// Write the plots into this folder
    #[arg(long, value_name = "FOLDER")]
    pub figures: Option<PathBuf>,
    /// Their formats; csv gives their data
    #[arg(long, value_name = "FORMAT,...", default_value = "svg", value_delimiter = ',', ignore_case = true,
        value_parser = one_of(&ENDINGS, String::from), requires = "figures")]
    figure_format: Vec<&'static str>,
    /// Their size in millimetres [default: 160 wide, and as high as suits each]
    #[arg(long, value_name = "WxH", value_parser = size, requires = "figures")]
    figure_size: Option<[f32; 2]>,
    /// The seconds that plots over time show [default: the first 10]
    #[arg(long, value_name = "START,END", value_parser = super::parsers::time_span, allow_hyphen_values = true, requires = "figures")]
    figure_span: Option<(f64, f64)>,
}

fn size(text: &str) -> Result<[f32; 2], String> {
    let side = |word: &str| word.trim().parse().ok().filter(|side| SIDES_MM.contains(side));
    let size = text.split_once('x').and_then(|(width, height)| Some([side(width)?, side(height)?]));
    size.ok_or_else(|| format!("give two sides of {} to {} mm, such as 160x100", SIDES_MM.start(), SIDES_MM.end()))
}

/// Makes the folder if need be.
pub fn path_in(folder: &Path, title: &str, ending: &str) -> Result<PathBuf> {
    std::fs::create_dir_all(folder).map_err(|error| Error::from(error).writing(folder))?;
    Ok(folder.join(format!("{}.{ending}", file_stem(title))))
}

impl FigureArgs {
    pub fn span_s(&self, recording: &Recording) -> Result<std::ops::Range<f64>> {
        let whole_s = recording.span_s();
        let (start_s, end_s) = self.figure_span.unwrap_or((whole_s.start, whole_s.start + 10.0));
        recording.validate_span("the figures' span", [start_s, end_s])?;
        Ok(start_s.max(whole_s.start)..end_s.min(whole_s.end))
    }

    /// `figures` is called only if they are wanted.
    pub fn save(
        &self,
        of: &Recording,
        figures: impl FnOnce() -> Result<Vec<Figure>>,
        outcome: &mut Outcome,
        progress: &Progress,
    ) -> Result<()> {
        let Some(folder) = &self.figures else { return Ok(()) };
        for figure in figures()?.into_iter().map(|figure| figure.noting_origin(of)) {
            for ending in &self.figure_format {
                progress.check()?;
                let size_mm = self.figure_size.unwrap_or(figure.suited_size_mm());
                outcome.wrote(figure.save(&path_in(folder, &figure.title, ending)?, size_mm, &progress.guard())?);
            }
        }
        Ok(())
    }
}
