//! The real binary, run as a user runs it.

mod analyze;
mod batches;
mod corpus;
mod damage;
mod explain;
mod foreign;
mod live;
mod manual;
mod options;
mod safety;
mod sandbox;
mod terminal;
#[allow(dead_code)]
#[path = "../../src/testing.rs"]
mod testing;
mod unix;
