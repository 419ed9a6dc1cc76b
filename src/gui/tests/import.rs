//! Importing tables and matrices.
