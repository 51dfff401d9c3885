//! A progress bar on standard error, for work that turns out to be long.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError, mpsc};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::system::signals;

const PATIENCE: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(200);

pub static BYTES_READ: AtomicU64 = AtomicU64::new(0);
pub static BYTES_WRITTEN: AtomicU64 = AtomicU64::new(0);
pub static FILES_DONE: AtomicU64 = AtomicU64::new(0);
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

pub struct Workload {
    pub files: usize,
    /// Unknown if any input is a pipe.
    pub bytes: Option<u64>,
}

/// What has been read and worked through. It dips while a block is being read.
fn bytes_done() -> u64 {
    BYTES_READ.load(Relaxed).saturating_sub(bitwring::internal::backlog())
}

/// Has USR1 print a line, as it does for `dd`. Like `dd`, it does so even if the signal was ignored, which is
/// how a script makes sure that an early one is harmless.
pub fn report_on_signal() {
    static START: OnceLock<Instant> = OnceLock::new();
    extern "C" fn report(_: libc::c_int) {
        let seconds = START.get().map_or(0.0, |start| start.elapsed().as_secs_f64());
        let (read, written) = (BYTES_READ.load(Relaxed), BYTES_WRITTEN.load(Relaxed));
        let rate = bytes_done() as f64 / 1e6 / seconds;
        signals::say(format_args!(
            "wring: {read} bytes read, {written} bytes written, {seconds:.1} s, {rate:.1} MB/s\n"
        ));
    }
    START.get_or_init(Instant::now);
    signals::catch(libc::SIGUSR1, report);
}

fn with_bar<R>(work: impl FnOnce(&mut Option<ProgressBar>) -> R) -> R {
    work(&mut BAR.lock().unwrap_or_else(PoisonError::into_inner))
}

pub fn with_bar_hidden<R>(work: impl FnOnce() -> R) -> R {
    with_bar(|bar| match bar {
        Some(bar) => bar.suspend(work),
        None => work(),
    })
}

/// Shows the bar while `work` runs.
pub fn during<R>(workload: &Workload, work: impl FnOnce() -> R) -> R {
    BYTES_READ.store(0, Relaxed);
    let (working, done) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        // Without a thread for it there is no bar, and the work goes on.
        drop(std::thread::Builder::new().spawn_scoped(scope, move || {
            let mut wait = PATIENCE;
            while done.recv_timeout(wait) == Err(mpsc::RecvTimeoutError::Timeout) {
                with_bar(|bar| draw(bar.get_or_insert_with(|| new_bar(workload)), workload));
                wait = REFRESH;
            }
            with_bar(|bar| bar.take().inspect(ProgressBar::finish_and_clear));
        }));
        let _until_done = working;
        work()
    })
}

fn new_bar(workload: &Workload) -> ProgressBar {
    let template = match workload.bytes {
        Some(_) => "[{wide_bar}] {bytes} of {total_bytes}, {bytes_per_sec}, {eta} left{msg}",
        None => "{bytes}, {bytes_per_sec}{msg}",
    };
    let style = ProgressStyle::with_template(template).expect("a valid template").progress_chars("=> ");
    let bar = workload.bytes.map_or_else(ProgressBar::no_length, ProgressBar::new);
    bar.with_style(style).with_position(bytes_done())
}

fn draw(bar: &ProgressBar, workload: &Workload) {
    if workload.files > 1 {
        bar.set_message(format!(", {} of {} files", FILES_DONE.load(Relaxed), workload.files));
    }
    bar.set_position(bytes_done().max(bar.position()));
    bar.tick();
}
