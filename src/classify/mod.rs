//! Classifying EEG states.
