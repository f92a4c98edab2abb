//! A progress bar on the terminal. It draws nothing where the output is not one.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const TICKS: u64 = 1000;

/// While it lives, it also names the stage that the core reports.
pub struct Bar(ProgressBar);

impl Bar {
    pub fn new(name: &str) -> Self {
        let style =
            ProgressStyle::with_template("{prefix:16!} {bar:30} {percent:>3}%  {eta:>4} left  {wide_msg}");
        let bar = ProgressBar::new(TICKS)
            .with_style(style.expect("the template is valid"))
            .with_prefix(super::output::printable(name))
            .with_finish(ProgressFinish::AndClear);
        let stages = bar.clone();
        petlab::progress::listen(Some(Box::new(move |stage, fraction| {
            stages.set_message(format!("{stage} {:.0}%", 100.0 * fraction));
        })));
        Self(bar)
    }

    pub fn set(&self, fraction: f64) {
        self.0.set_message("");
        self.0.set_position((fraction * TICKS as f64) as u64);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        petlab::progress::listen(None);
    }
}
