//! The `wring` command. Each module uses only those before it: `system`, `console`, `job` and `values`,
//! `files`, `commands`, `arguments`. Free to change, but for flags, JSON keys and exit codes.

mod arguments;
mod commands;
mod console;
mod files;
mod job;
mod system;
mod values;

use std::ffi::OsString;
use std::process::ExitCode;

use arguments::{Personality, Request};
use commands::explain;
use console::message::{self, Usage};
use console::progress;
use job::Status;
use system::{calls, shortage};

fn main() -> ExitCode {
    calls::prepare_process();
    shortage::watch_panics();
    progress::report_on_signal();
    let words: Vec<OsString> = std::env::args_os().collect();
    let personality = words.first().map_or(Personality::Wring, |program| Personality::of(program));
    let status = personality.parse(words).and_then(run).unwrap_or_else(|error| {
        message::report(&error);
        if error.is::<Usage>() { personality.status_of_wrong_usage() } else { Status::Failure }
    });
    ExitCode::from(match status {
        Status::Success => 0,
        Status::Failure => 1,
        Status::Warning | Status::WrongUsage => 2,
    })
}

fn run(request: Request) -> anyhow::Result<Status> {
    match request {
        Request::Files(job) => commands::run(&job),
        Request::Analyze(request) => request.run(),
        Request::Explain(matches) => explain::run(&matches).map(|()| Status::Success),
        Request::Print(text) => message::print(&text).map(|()| Status::Success),
    }
}
