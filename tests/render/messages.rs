//! The messages that the library logs.

use std::cell::RefCell;

/// Records the log of each thread separately, so that concurrent tests do not mix their messages.
struct ThreadLogger;

thread_local!(static MESSAGES: RefCell<Vec<String>> = RefCell::default());

impl log::Log for ThreadLogger {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        MESSAGES.with_borrow_mut(|lines| lines.push(record.args().to_string()));
    }

    fn flush(&self) {}
}

/// Returns what this thread has logged since the last call. The first call starts the recording.
pub fn take() -> Vec<String> {
    // Another test may have installed the logger already.
    let _ = log::set_logger(&ThreadLogger);
    log::set_max_level(log::LevelFilter::Info);
    MESSAGES.take()
}
