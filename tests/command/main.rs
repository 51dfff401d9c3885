//! The real binary, run as a user runs it.

mod analyze;
mod batches;
mod corpus;
mod damage;
mod explain;
mod explain_models;
mod far;
mod foreign;
mod habits;
#[cfg(target_os = "linux")]
mod handicap;
mod live;
mod manual;
mod name_lists;
mod options;
#[cfg(target_os = "linux")]
mod privacy;
mod safety;
mod sandbox;
mod scans;
#[cfg(target_os = "linux")]
mod systems;
mod terminal;
#[allow(dead_code)]
#[path = "../../src/testing.rs"]
mod testing;
mod unix;
