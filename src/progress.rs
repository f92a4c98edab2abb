//! Progress of long work, told to whoever listens on this thread.

use std::cell::RefCell;

/// Hears a stage's name and the fraction of it that is done.
pub type Listener = Box<dyn Fn(&str, f64)>;

thread_local! {
    static LISTENER: RefCell<Option<Listener>> = const { RefCell::new(None) };
}

/// Sets or removes this thread's listener. It hears of simulation, set-up and converged solves.
pub fn listen(listener: Option<Listener>) {
    LISTENER.set(listener);
}

pub(crate) fn report(stage: &str, done: usize, total: usize) {
    LISTENER.with_borrow(|listener| {
        if let Some(listener) = listener {
            listener(stage, done as f64 / total as f64);
        }
    });
}

/// Does `work` unheard, where it is a small part of a stage that reports for itself.
pub(crate) fn muted<T>(work: impl FnOnce() -> T) -> T {
    let listener = LISTENER.take();
    let result = work();
    LISTENER.set(listener);
    result
}
