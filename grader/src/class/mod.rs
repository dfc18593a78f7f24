//! Grades a class: submissions side by side, each finished mark saved at once.

mod arrival_order;
mod marking;
mod saved;
mod showing;
mod workshop;

use std::io;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use routelab_process::Sandbox;

use crate::report::{ClassReport, SubmissionReport};
use crate::submission::Submission;
use crate::suite::Suite;
pub use saved::SavedMarks;
pub use showing::{Renderer, RunPages};

/// How a class is graded.
#[derive(Debug)]
pub struct Grading<'a> {
    /// What it is graded with.
    pub suite: &'a Suite,
    /// Whether builds and routers are contained.
    pub contained: bool,
    /// What no submission may read, wherever it is: the suite, the class, the reports.
    pub secrets: Vec<PathBuf>,
    /// How many submissions are graded at once.
    pub jobs: NonZeroUsize,
    /// Where finished marks are kept for another try.
    pub saved: SavedMarks,
    /// Where failed runs are shown, if anywhere.
    pub pages: Option<RunPages>,
}

/// One submission's finished mark.
#[derive(Debug)]
pub struct Graded {
    /// The mark.
    pub report: SubmissionReport,
    /// Whether it was saved by an earlier grading.
    pub resumed: bool,
}

impl Grading<'_> {
    /// Grades `submissions`, and calls `on_graded` as each is done. An error is routelab's own
    /// failure, never a submission's.
    pub fn grade(
        &self,
        submissions: &[Submission],
        mut on_graded: impl FnMut(&Graded),
    ) -> io::Result<ClassReport> {
        let (to_do, next) = crossbeam_channel::unbounded();
        let (done, results) = crossbeam_channel::unbounded();
        submissions
            .iter()
            .try_for_each(|submission| to_do.send(submission))
            .map_err(|_| io::ErrorKind::BrokenPipe)?;
        drop(to_do);

        let failed = &AtomicBool::new(false);
        let mut reports = std::thread::scope(|scope| {
            let workers = self.jobs.get().min(submissions.len());
            for worker in 0..workers {
                let (next, done) = (next.clone(), done.clone());
                scope.spawn(move || {
                    routelab_process::keep_to_own_core(worker, workers);
                    for submission in next.iter().take_while(|_| !failed.load(Ordering::Relaxed)) {
                        let graded = workshop::grade(self, submission).map_err(|error| {
                            io::Error::new(
                                error.kind(),
                                format!("while grading {}: {error}", submission.name),
                            )
                        });
                        failed.fetch_or(graded.is_err(), Ordering::Relaxed);
                        let _ = done.send(graded);
                    }
                });
            }
            drop(done);
            let results =
                results.iter().map(|graded| graded.inspect(&mut on_graded).map(|it| it.report));
            results.collect::<io::Result<Vec<_>>>()
        })?;
        reports.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(ClassReport {
            format: ClassReport::FORMAT,
            suite: self.suite.title.clone(),
            suite_digest: self.suite.digest(),
            shard: None,
            not_enforced: self.not_enforced(),
            submissions: reports,
        })
    }

    /// The promises of containment that this grading cannot keep.
    pub fn not_enforced(&self) -> Vec<String> {
        if self.contained {
            Sandbox::gaps()
        } else {
            vec!["everything: containment was turned off".to_owned()]
        }
    }
}
