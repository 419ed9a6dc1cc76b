//! Nonlinear methods and evoked potentials.
