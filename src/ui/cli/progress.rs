//! A progress bar that appears only on a terminal, and only once a run has proved to be long.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

const GRACE: Duration = Duration::from_millis(500);

pub struct Progress {
    bar: ProgressBar,
    /// When the run started, until the bar has been shown.
    started: Option<Instant>,
}

impl Progress {
    pub fn new(total: usize) -> Progress {
        let bar = ProgressBar::with_draw_target(Some(total as u64), ProgressDrawTarget::hidden())
            .with_finish(ProgressFinish::AndClear);
        Progress { bar, started: Some(Instant::now()) }
    }

    pub fn advance(&mut self) {
        if self.started.take_if(|started| started.elapsed() > GRACE).is_some() {
            let style = ProgressStyle::with_template("[{bar:30}] {pos}/{len} sentences, {eta} left")
                .expect("the template is valid");
            self.bar.set_style(style.progress_chars("=> "));
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.inc(1);
    }

    /// Takes the bar away while `print` runs. It is told whether it has to flush.
    pub fn around<T>(&self, print: impl FnOnce(bool) -> T) -> T {
        if self.bar.is_hidden() { print(self.started.is_none()) } else { self.bar.suspend(|| print(true)) }
    }
}
