//! Whose recording it is, as far as its file says.

use chrono::NaiveDate;

use crate::words;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Patient {
    pub name: String,
    pub id: String,
    pub born: Option<NaiveDate>,
}

impl Patient {
    /// Such as "Surname, ID 4711, born 1964-03-02". Empty if nothing is known.
    pub fn describe(&self) -> String {
        let [name, id] =
            [&self.name, &self.id].map(|text| Some(words::clipped(text.trim(), 60)).filter(|text| !text.is_empty()));
        let parts = [name, id.map(|id| format!("ID {id}")), self.born.map(|date| format!("born {date}"))];
        Vec::from_iter(parts.into_iter().flatten()).join(", ")
    }
}
