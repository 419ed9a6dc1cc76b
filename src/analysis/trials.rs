//! Trials cut from a recording at its events.
