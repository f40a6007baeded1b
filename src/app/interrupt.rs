//! Ctrl-C ends the process at once, unless a file is being written. Then it waits, so that no draft is left behind.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use parking_lot::Mutex;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

#[derive(Default)]
struct State {
    is_idle: Arc<AtomicBool>,
    /// The signal that came meanwhile, or 0.
    pending: Arc<AtomicUsize>,
}

static STATE: LazyLock<Mutex<State>> = LazyLock::new(|| {
    let state = State::default();
    // Without a handler a draft may be left, and nothing worse.
    for signal in [SIGINT, SIGTERM] {
        flag::register_usize(signal, state.pending.clone(), signal as usize).ok();
        flag::register_conditional_default(signal, state.is_idle.clone()).ok();
    }
    // A file past `ulimit -f` then fails as on a full disk, and does not kill us.
    #[cfg(unix)]
    flag::register(signal_hook::consts::SIGXFSZ, Arc::default()).ok();
    Mutex::new(state)
});

/// Runs `work` to its end, whatever SIGINT or SIGTERM comes.
pub fn deferred<T>(work: impl FnOnce() -> T) -> T {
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
