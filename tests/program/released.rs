//! The guard of the released API: a program written against each release must keep compiling and running.

use super::Scratch;

#[rustfmt::skip]
mod api_7fc6a02;

#[test]
fn a_program_written_against_7fc6a02_still_runs() {
    let scratch = Scratch::new();
    api_7fc6a02::run(&scratch.path("api.edf")).unwrap();
}
