//! What holds the format in place: stored files, a second decoder, and hostile input.

mod agreement;
#[allow(dead_code)]
#[path = "../../src/split/arrays/specimens.rs"]
mod array_specimens;
mod checks;
mod copies;
mod golden;
mod guard_pages;
mod handmade;
mod lanes;
mod pins;
mod reference;
mod samples;
mod splits;
#[allow(dead_code)]
#[path = "../../src/testing.rs"]
mod testing;
#[allow(dead_code)]
#[path = "../../src/split/columns/specimens.rs"]
mod text_specimens;
mod typed;
