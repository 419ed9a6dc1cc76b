//! Polyak's heavy ball, with a pace and a momentum that adapt to the way.
//!
//! On real data FastICA and Infomax creep along valleys or swing across them. Momentum and pace build up while steps
//! agree, and the pace drops when they reverse. Neither moves a fixed point.

use nalgebra::DMatrix;

const MAX_PACE: f64 = 1.5;

pub struct Momentum {
    last_move: DMatrix<f64>,
    /// The share of each step that is taken.
    pace: f64,
    /// For how many steps they have agreed.
    age: f64,
}

impl Momentum {
    pub fn new(rows: usize, columns: usize) -> Self {
        Self { last_move: DMatrix::zeros(rows, columns), pace: 1.0, age: 0.0 }
    }

    /// The move to make in place of `step`.
    pub fn next_move(&mut self, step: DMatrix<f64>) -> &DMatrix<f64> {
        let agreement = step.dot(&self.last_move) / (step.norm() * self.last_move.norm());
        self.age = if agreement > 0.0 { self.age + 1.0 } else { 0.0 };
        if agreement > 0.0 {
            self.pace = f64::min(self.pace * 1.15, MAX_PACE);
        } else if agreement < -0.5 {
            self.pace *= 0.7;
        }
        self.last_move = step * self.pace + &self.last_move * (self.age / (self.age + 2.0));
        &self.last_move
    }

    /// After a move that led uphill and was not made.
    pub fn stop(&mut self) {
        self.pace *= if self.age == 0.0 { 0.5 } else { 0.9 };
        self.last_move.fill(0.0);
    }
}
