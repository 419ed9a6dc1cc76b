//! Training and applying a classifier on a recording.
