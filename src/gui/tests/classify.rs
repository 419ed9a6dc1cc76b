//! Classifying states.
