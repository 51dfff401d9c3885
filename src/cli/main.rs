//! The `wring` command. Each module uses only those before it: `system`, `console`, `job` and `values`,
//! `files`, `commands`, `arguments`.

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
use job::Status;
use system::calls;

fn main() -> ExitCode {
    calls::prepare_process();
    let words: Vec<OsString> = std::env::args_os().collect();
    let personality = words.first().and_then(|program| Personality::of(program));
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
        Request::Files(job) => commands::run(&job),
        Request::Analyze(request) => request.run(),
        Request::Explain(matches) => explain::run(&matches).map(|()| Status::Success),
        Request::Print(text) => message::print(&text).map(|()| Status::Success),
    }
}
