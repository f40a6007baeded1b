//! Ctrl-C ends the process at once, unless a file is being written. In that case the signal is deferred until the write
//! ends, so that no temporary file is left behind.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use parking_lot::Mutex;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

#[derive(Default)]
struct State {
    is_idle: Arc<AtomicBool>,
    /// The signal that arrived during the write, or 0.
    pending: Arc<AtomicUsize>,
}

static STATE: LazyLock<Mutex<State>> = LazyLock::new(|| {
    let state = State::default();
    // Errors are ignored: without a handler, the worst outcome is a leftover temporary file.
    for signal in [SIGINT, SIGTERM] {
        flag::register_usize(signal, state.pending.clone(), signal as usize).ok();
        flag::register_conditional_default(signal, state.is_idle.clone()).ok();
    }
    // With this handler, a write beyond `ulimit -f` fails as on a full disk instead of killing the process.
    #[cfg(unix)]
    flag::register(signal_hook::consts::SIGXFSZ, Arc::default()).ok();
    Mutex::new(state)
});

/// Runs `work` to completion. A SIGINT or SIGTERM that arrives meanwhile takes effect afterwards.
pub fn defer_during<T>(work: impl FnOnce() -> T) -> T {
    let state = STATE.lock();
    state.is_idle.store(false, SeqCst);
    let result = work();
    state.is_idle.store(true, SeqCst);
    if let signal @ 1.. = state.pending.load(SeqCst) {
        super::console::end_progress();
        low_level::emulate_default_handler(signal as i32).ok();
    }
    result
}
