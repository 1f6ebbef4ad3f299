//! Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::{Failure, Status, Terminal};

static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();
/// Held by whoever writes the ending, and true once a run has one, so that it has only one.
static ENDED: Mutex<bool> = Mutex::new(false);

pub fn install(terminal: Terminal) {
    // Where no handler can be set, Ctrl-C keeps its default of ending the process.
    let _ = ctrlc::set_handler(move || {
        let first_notice = FLAG
            .get()
            .is_some_and(|flag| !flag.swap(true, Ordering::Relaxed));
        if first_notice {
            return;
        }
        let ended = ENDED.lock().unwrap_or_else(PoisonError::into_inner);
        if !*ended {
            terminal.finish(&Failure::stopped("interrupted before there was an answer").into());
            std::process::exit(Status::Stopped.code().into());
        }
    });
}

pub fn flag() -> Arc<AtomicBool> {
    FLAG.get_or_init(Arc::default).clone()
}

/// Keeps Ctrl-C from cutting the outputs short.
pub fn hold_off() -> MutexGuard<'static, bool> {
    let mut ended = ENDED.lock().unwrap_or_else(PoisonError::into_inner);
    *ended = true;
    ended
}
