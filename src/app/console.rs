//! Results go to standard output; progress, warnings and errors to standard error.

use std::io::{self, IsTerminal, Write};
use std::sync::LazyLock;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget};
use log::{Level, LevelFilter, Log, Metadata, Record};

use super::Result;

/// Work that ends sooner shows no spinner at all.
const PATIENCE: Duration = Duration::from_secs(1);

static SPINNER: LazyLock<ProgressBar> =
    LazyLock::new(|| ProgressBar::hidden().with_style(indicatif::ProgressStyle::default_spinner()));

struct Console;

impl Log for Console {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        // What other crates log is meant for their developers.
        metadata.target().starts_with("glanz")
    }

    fn log(&self, record: &Record<'_>) {
        let label = match record.level() {
            _ if !self.enabled(record.metadata()) => return,
            Level::Error => "error",
            Level::Warn => "warning",
            _ => return SPINNER.set_message(record.args().to_string()),
        };
        // If standard error is closed, there is nobody left to tell.
        SPINNER.suspend(|| writeln!(io::stderr(), "{label}: {}", record.args()).ok());
    }

    fn flush(&self) {}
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

pub fn end_progress() {
    SPINNER.finish_and_clear();
}

/// Prints a command's result. A reader that has seen enough, such as `head`, is no failure.
pub fn print(text: &str) -> Result<()> {
    end_progress();
    match writeln!(io::stdout(), "{}", text.trim_end()) {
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
