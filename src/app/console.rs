//! Results go to standard output; progress, warnings and errors to standard error.

use std::io::{self, IsTerminal, Write};
use std::sync::{LazyLock, Mutex};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use log::{Level, LevelFilter, Log, Metadata, Record};

use super::error::Result;

/// The spinner appears only after this delay, so that quick commands do not show it.
const SPINNER_DELAY: Duration = Duration::from_secs(1);
const SPINNER_TICK: Duration = Duration::from_millis(100);

/// Where no terminal shows the spinner, the progress of a long render is printed this often.
const LOG_INTERVAL: Duration = Duration::from_secs(10);

const ANSI_RED: u8 = 31;
const ANSI_YELLOW: u8 = 33;

static SPINNER: LazyLock<ProgressBar> =
    LazyLock::new(|| ProgressBar::hidden().with_style(ProgressStyle::default_spinner()));

struct Console;

impl Log for Console {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        // Messages from other crates are meant for their developers, not for our users.
        metadata.target().starts_with("glanz")
    }

    fn log(&self, record: &Record<'_>) {
        let (label, color) = match record.level() {
            _ if !self.enabled(record.metadata()) => return,
            Level::Error => ("error", ANSI_RED),
            Level::Warn => ("warning", ANSI_YELLOW),
            _ if record.target() == "glanz::progress" && is_log_line_due() => return print_status(record.args()),
            _ => return SPINNER.set_message(record.args().to_string()),
        };
        match has_color() {
            true => print_status(format_args!("\x1b[1;{color}m{label}:\x1b[0m {}", record.args())),
            false => print_status(format_args!("{label}: {}", record.args())),
        }
    }

    fn flush(&self) {}
}

fn is_log_line_due() -> bool {
    static LAST_LINE: LazyLock<Mutex<Instant>> = LazyLock::new(|| Mutex::new(Instant::now()));
    let Ok(mut last) = LAST_LINE.lock() else { return false };
    let is_due = last.elapsed() >= LOG_INTERVAL && !io::stderr().is_terminal();
    if is_due {
        *last = Instant::now();
    }
    is_due
}

/// Follows <https://no-color.org>. `TERM` is required because an old Windows console, which does not set it, would
/// print the escape codes.
fn has_color() -> bool {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    io::stderr().is_terminal() && variable("NO_COLOR").is_none() && variable("TERM").is_some_and(|term| term != "dumb")
}

/// Writes a line to standard error. A failure is ignored, because there is nowhere else to report it.
pub fn print_status(line: impl std::fmt::Display) {
    SPINNER.suspend(|| writeln!(io::stderr(), "{line}").ok());
}

pub fn init() {
    if log::set_logger(&Console).is_ok() {
        log::set_max_level(LevelFilter::Info);
    }
    if io::stderr().is_terminal() {
        std::thread::spawn(|| {
            std::thread::sleep(SPINNER_DELAY);
            SPINNER.set_draw_target(ProgressDrawTarget::stderr());
            while !SPINNER.is_finished() {
                SPINNER.tick();
                std::thread::sleep(SPINNER_TICK);
            }
        });
    }
}

/// Turns the spinner into a progress bar. `done` is a fraction from 0 to 1.
pub fn progress(done: f64) {
    const STEPS: u64 = 1_000_000;
    if SPINNER.length().is_none() {
        SPINNER.set_length(STEPS);
        let style = ProgressStyle::with_template("[{bar:30}] {percent:>3}%, {eta} left  {wide_msg}");
        style.into_iter().for_each(|style| SPINNER.set_style(style.progress_chars("=> ")));
    }
    SPINNER.set_position((done * STEPS as f64) as u64);
}

pub fn end_progress() {
    SPINNER.finish_and_clear();
}

/// Prints a command's result.
pub fn print(text: &str) -> Result<()> {
    end_progress();
    ignore_broken_pipe(writeln!(io::stdout(), "{}", text.trim_end()))
}

/// Checks the result of a write to standard output. It is not an error if the reader closed the pipe early, as `head`
/// or ffmpeg may.
pub fn ignore_broken_pipe(written: io::Result<()>) -> Result<()> {
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(format!("standard output: {error}").into()),
        _ => Ok(()),
    }
}

pub fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(&serde_json::to_string_pretty(value)?)
}

/// Formats each label and its value as one line, with the values aligned.
pub fn columns<L: AsRef<str>>(rows: &[(L, String)]) -> String {
    let width = rows.iter().map(|(label, _)| label.as_ref().chars().count()).max().unwrap_or(0);
    rows.iter().map(|(label, value)| format!("{:width$}  {value}\n", label.as_ref())).collect()
}
