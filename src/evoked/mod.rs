//! Evoked potentials from few trials.
