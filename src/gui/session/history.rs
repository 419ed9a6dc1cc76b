//! Undo and redo, of the choices alone. The pipeline makes their results again.
//!
//! No edit registers itself. The choices are compared with the last ones whenever the pointer is at rest, so
//! every kind of change is covered and a whole drag is one step.

use crate::pipeline::Choices;

const MAX_STEPS: usize = 100;

#[derive(Default)]
pub struct History {
    past: Vec<Choices>,
    pub present: Choices,
    future: Vec<Choices>,
}

impl History {
    pub fn starting_at(present: Choices) -> Self {
        Self { present, ..Self::default() }
    }

    pub fn record(&mut self, now: &Choices) {
        if *now != self.present {
            self.past.push(std::mem::replace(&mut self.present, now.clone()));
            self.past.drain(..self.past.len().saturating_sub(MAX_STEPS));
            self.future.clear();
        }
    }

    pub fn can_go(&self, back: bool) -> bool {
        !if back { &self.past } else { &self.future }.is_empty()
    }

    pub fn go(&mut self, back: bool) -> Choices {
        let (from, to) = if back { (&mut self.past, &mut self.future) } else { (&mut self.future, &mut self.past) };
        if let Some(next) = from.pop() {
            to.push(std::mem::replace(&mut self.present, next));
        }
        self.present.clone()
    }
}
