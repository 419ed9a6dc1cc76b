//! The guard of the released API: a program written against each release must keep compiling and running.

use super::Scratch;

#[rustfmt::skip]
mod api_7fc6a02;
#[rustfmt::skip]
mod api_22154f4;

#[test]
fn a_program_written_against_7fc6a02_still_runs() {
    let scratch = Scratch::new();
    api_7fc6a02::run(&scratch.path("api.edf")).unwrap();
}

#[test]
fn a_program_written_against_22154f4_still_runs() {
    api_22154f4::run().unwrap();
}
