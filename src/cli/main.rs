//! The `wring` command.

mod analyze;
mod arguments;
mod batch;
mod benchmark;
mod cleanup;
mod explain;
mod input;
mod job;
mod legacy;
mod list;
mod manual;
mod message;
mod output;
mod progress;
mod system;
mod tasks;
mod transfer;
mod values;
mod verify;

use std::ffi::OsString;
use std::process::ExitCode;

use arguments::Request;
use message::Usage;

/// How a run ended. Of several outcomes the greatest is reported.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success,
    /// Only as `compress`, whose scripts expect to hear of it.
    NothingSaved,
    Failure,
    WrongUsage,
}

fn main() -> ExitCode {
    system::prepare_process();
    let words: Vec<OsString> = std::env::args_os().collect();
    let personality = words.first().and_then(|program| legacy::Personality::of(program));
    let request = match personality {
        Some(personality) => personality.parse(&words),
        None => arguments::parse(&words),
    };
    let status = request.and_then(run).unwrap_or_else(|error| {
        message::report(&error);
        if error.is::<Usage>() && personality.is_none() { Status::WrongUsage } else { Status::Failure }
    });
    ExitCode::from(match status {
        Status::Success => 0,
        Status::Failure => 1,
        Status::NothingSaved | Status::WrongUsage => 2,
    })
}

fn run(request: Request) -> anyhow::Result<Status> {
    match request {
        Request::Files(job) => batch::run(&job),
        Request::Analyze(request) => request.run(),
        Request::Explain(matches) => explain::run(&matches).map(|()| Status::Success),
        Request::Print(text) => message::print(&text).map(|()| Status::Success),
    }
}
