//! Results go to standard output; progress, warnings and errors to standard error.

use std::io::{self, IsTerminal, Write};
use std::sync::LazyLock;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use log::{Level, LevelFilter, Log, Metadata, Record};

use super::Result;

/// Work that ends sooner shows no spinner at all.
const PATIENCE: Duration = Duration::from_secs(1);

static SPINNER: LazyLock<ProgressBar> =
    LazyLock::new(|| ProgressBar::hidden().with_style(ProgressStyle::default_spinner()));

struct Console;

impl Log for Console {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        // What other crates log is meant for their developers.
        metadata.target().starts_with("glanz")
    }

    fn log(&self, record: &Record<'_>) {
        let (label, color) = match record.level() {
            _ if !self.enabled(record.metadata()) => return,
            Level::Error => ("error", 31),
            Level::Warn => ("warning", 33),
            _ => return SPINNER.set_message(record.args().to_string()),
        };
        match has_color() {
            true => tell(format_args!("\x1b[1;{color}m{label}:\x1b[0m {}", record.args())),
            false => tell(format_args!("{label}: {}", record.args())),
        }
    }

    fn flush(&self) {}
}

/// See <https://no-color.org>. An old Windows console would print the escapes, and sets no `TERM`.
fn has_color() -> bool {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    io::stderr().is_terminal() && variable("NO_COLOR").is_none() && variable("TERM").is_some_and(|term| term != "dumb")
}

/// Writes a line to standard error. If that is closed, there is nobody left to tell.
pub fn tell(line: impl std::fmt::Display) {
    SPINNER.suspend(|| writeln!(io::stderr(), "{line}").ok());
}

pub fn start() {
    if log::set_logger(&Console).is_ok() {
        log::set_max_level(LevelFilter::Info);
    }
    if io::stderr().is_terminal() {
        std::thread::spawn(|| {
            std::thread::sleep(PATIENCE);
            SPINNER.set_draw_target(ProgressDrawTarget::stderr());
            while !SPINNER.is_finished() {
                SPINNER.tick();
                std::thread::sleep(PATIENCE / 10);
            }
        });
    }
}

/// Turns the spinner into a bar, of which this fraction is done.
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
    unless_reader_left(writeln!(io::stdout(), "{}", text.trim_end()))
}

/// Of a write to standard output. A reader that has seen enough, as `head` or ffmpeg may, is no failure.
pub fn unless_reader_left(written: io::Result<()>) -> Result<()> {
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(format!("standard output: {error}").into()),
        _ => Ok(()),
    }
}

pub fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(&serde_json::to_string_pretty(value)?)
}

/// Lines of a label and a value, with the values aligned.
pub fn columns<L: AsRef<str>>(rows: &[(L, String)]) -> String {
    let width = rows.iter().map(|(label, _)| label.as_ref().chars().count()).max().unwrap_or(0);
    rows.iter().map(|(label, value)| format!("{:width$}  {value}\n", label.as_ref())).collect()
}
