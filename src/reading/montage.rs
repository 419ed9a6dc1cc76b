//! The montages by name, and the text in which a user's own is written.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::{ensure, invalid};
use crate::formats::read_input;
use crate::guard::Guard;
use crate::{Result, words};

const SIGNATURE: &str = "demix-montage";
const VERSION: u32 = 1;
const MAX_LEADS: usize = 1000;

/// The chains of ACNS Guideline 3: LB-18.3 and TB-18.1, and the order of its referential montages.
const LONGITUDINAL: [&str; 5] =
    ["Fp1 F7 T7 P7 O1", "Fp2 F8 T8 P8 O2", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2", "Fz Cz Pz"];
const TRANSVERSE: [&str; 5] = ["F7 Fp1 Fp2 F8", "F7 F3 Fz F4 F8", "T7 C3 Cz C4 T8", "P7 P3 Pz P4 P8", "P7 O1 O2 P8"];
/// Each lead skips an electrode, which shows waves that are too wide or too low for neighbours.
const DOUBLE_DISTANCE: [&str; 6] = ["Fp1 T7 O1", "Fp2 T8 O2", "Fp1 C3 O1", "Fp2 C4 O2", "T7 Cz T8", "Fz Pz"];
const ANTERIOR_TEMPORAL: [&str; 6] =
    ["Fp1 F7 T1 T7 P7 O1", "Fp2 F8 T2 T8 P8 O2", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2", "Fz Cz Pz", "T1 T2"];
pub(super) const REFERENTIAL: [&str; 5] = ["F7 T7 P7", "F8 T8 P8", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2", "Fz Cz Pz"];

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Montage {
    #[default]
    Recorded,
    Longitudinal,
    Transverse,
    DoubleDistance,
    AnteriorTemporal,
    Ears,
    Average,
    Cz,
    Laplacian,
    Own(Definition),
}

/// Leads such as `Fp1-F7`, `O1-avg`, `C3-(A1+A2)` or a channel's plain label, in chains.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Definition {
    pub name: String,
    pub chains: Vec<Vec<String>>,
}

impl Montage {
    pub const BUILT_IN: [Self; 9] = [
        Self::Recorded,
        Self::Longitudinal,
        Self::Transverse,
        Self::DoubleDistance,
        Self::AnteriorTemporal,
        Self::Ears,
        Self::Average,
        Self::Cz,
        Self::Laplacian,
    ];

    /// Its name on the command line, and in the window.
    fn names(&self) -> [&'static str; 2] {
        match self {
            Self::Recorded => ["recorded", "As recorded"],
            Self::Longitudinal => ["longitudinal", "Longitudinal bipolar"],
            Self::Transverse => ["transverse", "Transverse bipolar"],
            Self::DoubleDistance => ["double-distance", "Double distance"],
            Self::AnteriorTemporal => ["t1-t2", "Longitudinal, T1 and T2"],
            Self::Ears => ["ears", "Ear reference"],
            Self::Average => ["average", "Average reference"],
            Self::Cz => ["cz", "Cz reference"],
            Self::Laplacian => ["laplacian", "Laplacian"],
            Self::Own(_) => ["own", "Own montage"],
        }
    }

    pub fn name(&self) -> &str {
        if let Self::Own(definition) = self { &definition.name } else { self.kind_name() }
    }

    /// A name in which the user had no say.
    pub fn kind_name(&self) -> &'static str {
        self.names()[1]
    }

    pub fn named_or_read(given: &Path, guard: &Guard) -> Result<Self> {
        let is_named = |montage: &Self| given.as_os_str().eq_ignore_ascii_case(montage.names()[0]);
        if let Some(montage) = Self::BUILT_IN.into_iter().find(is_named) {
            return Ok(montage);
        }
        let names = words::list(Self::BUILT_IN.map(|montage| montage.names()[0]));
        ensure!(given.exists(), NotFound: "{} is neither a file nor one of the montages {names}", given.display());
        Definition::read(given, guard).map(Self::Own)
    }

    /// The chains of a bipolar montage.
    pub(super) fn bipolar_chains(&self) -> Option<Vec<Vec<String>>> {
        let chains = match self {
            Self::Longitudinal => LONGITUDINAL.as_slice(),
            Self::Transverse => TRANSVERSE.as_slice(),
            Self::DoubleDistance => &DOUBLE_DISTANCE,
            Self::AnteriorTemporal => &ANTERIOR_TEMPORAL,
            _ => return None,
        };
        let leads = |chain: &str| chain.split(' ').collect::<Vec<_>>().windows(2).map(|pair| pair.join("-")).collect();
        Some(chains.iter().copied().map(leads).collect())
    }
}

impl Definition {
    pub fn read(path: &Path, guard: &Guard) -> Result<Self> {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        read_input(path, guard).and_then(|text| Self::parse(&text, &name)).map_err(|error| error.reading(path))
    }

    /// A lead on each line, or several between commas, and an empty line between chains. `name` holds unless the text
    /// gives one.
    pub fn parse(text: &str, name: &str) -> Result<Self> {
        let mut definition = Self { name: name.into(), chains: vec![Vec::new()] };
        for line in text.replace("\r\n", "\n").split(['\n', '\r']).map(str::trim).filter(|line| !line.starts_with('#'))
        {
            ensure!(!line.contains(|c: char| c.is_control() && c != '\t'), "it is not a text of leads, such as Fp1-F7");
            if let Some(version) = line.strip_prefix(SIGNATURE) {
                let version: u32 = version.trim().parse().map_err(|_| invalid!("its version is not a number"))?;
                ensure!(version <= VERSION, "a later Demix wrote it; update Demix");
            } else if let Some(name) = line.strip_prefix("name:") {
                definition.name = name.trim().into();
            } else if line.is_empty() {
                definition.chains.push(Vec::new());
            } else if let Some(chain) = definition.chains.last_mut() {
                let leads = line.split([',', ';', '\t']).map(str::trim).filter(|lead| !lead.is_empty());
                chain.extend(leads.map(|lead| lead.replace(['–', '−'], "-")));
            }
        }
        definition.chains.retain(|chain| !chain.is_empty());
        let count: usize = definition.chains.iter().map(Vec::len).sum();
        ensure!(count > 0, "the montage has no lead; write one on each line, such as Fp1-F7");
        ensure!(count <= MAX_LEADS, "the montage has {count} leads, and may have {MAX_LEADS}");
        Ok(definition)
    }

    /// The leads alone, as they are typed.
    pub fn leads_text(&self) -> String {
        self.chains.iter().map(|chain| chain.join("\n") + "\n").collect::<Vec<_>>().join("\n")
    }

    pub fn file_text(&self) -> String {
        format!("{SIGNATURE} {VERSION}\nname: {}\n\n{}", self.name.replace(['\n', '\r'], " "), self.leads_text())
    }
}
