//! The options for an anonymous output.

use crate::privacy::Anonymity;

#[derive(clap::Args)]
pub struct AnonymityArgs {
    /// Leave the patient's details, the date, and all free text but plain event codes out of everything that is written
    #[arg(long, alias = "anonymize")]
    anonymise: bool,
    /// With --anonymise, keep this annotation or label, or with "all" every one; may be repeated. `demix info` lists them
    #[arg(long, value_name = "TEXT|all", requires = "anonymise")]
    keep_text: Vec<String>,
}

impl AnonymityArgs {
    pub fn wish(&self) -> Option<Anonymity> {
        let keeps_all_text = self.keep_text.iter().any(|text| text == "all");
        self.anonymise.then(|| Anonymity { keeps_all_text, kept: self.keep_text.iter().cloned().collect() })
    }
}
