//! What holds the format in place: stored files, a second decoder, and hostile input.

mod agreement;

mod checks;
mod copies;
mod golden;
mod guard_pages;
mod handmade;
mod lanes;
mod pins;
mod reference;
mod samples;
#[allow(dead_code)]
#[path = "../../src/split/columns/specimens.rs"]
mod specimens;
#[allow(dead_code)]
#[path = "../../src/testing.rs"]
mod testing;
mod typed;
