//! Grades submissions in parallel, and saves each mark as soon as it is finished.

mod arrival_order;
mod marking;
mod run_pages;
mod runner;
mod saved;

use std::io;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use routelab_process::Sandbox;

use crate::report::{ClassReport, SubmissionReport};
use crate::submission::Submission;
use crate::suite::Suite;
pub use run_pages::{Renderer, RunPages};
pub use saved::SavedMarks;

/// The settings for grading a class.
#[derive(Debug)]
pub struct Grading<'a> {
    /// The suite to grade with.
    pub suite: &'a Suite,
    /// Whether builds and routers run in the sandbox.
    pub contained: bool,
    /// The paths that no submission may read: the suite, the other submissions and the reports.
    pub secrets: Vec<PathBuf>,
    /// How many submissions are graded at once.
    pub jobs: NonZeroUsize,
    /// The store of finished marks, from which an interrupted grading resumes.
    pub saved: SavedMarks,
    /// The settings for the viewer pages of failed runs. `None` writes no such pages.
    pub pages: Option<RunPages>,
}

/// One submission's finished mark.
#[derive(Debug)]
pub struct Graded {
    /// The submission's score, with the reasons for any lost points.
    pub report: SubmissionReport,
    /// Whether the mark was loaded from an earlier, interrupted grading.
    pub resumed: bool,
}

impl Grading<'_> {
    /// Grades `submissions`, and calls `on_graded` when each is finished. An error always means
    /// that routelab itself failed. A broken submission gets a mark instead.
    pub fn grade(
        &self,
        submissions: &[Submission],
        mut on_graded: impl FnMut(&Graded),
    ) -> io::Result<ClassReport> {
        let (queue_sender, queue) = crossbeam_channel::unbounded();
        let (result_sender, results) = crossbeam_channel::unbounded();
        submissions
            .iter()
            .try_for_each(|submission| queue_sender.send(submission))
            .map_err(|_| io::ErrorKind::BrokenPipe)?;
        drop(queue_sender);

        let failed = &AtomicBool::new(false);
        let mut reports = std::thread::scope(|scope| {
            let workers = self.jobs.get().min(submissions.len());
            for worker in 0..workers {
                let (queue, result_sender) = (queue.clone(), result_sender.clone());
                scope.spawn(move || {
                    routelab_process::keep_to_own_core(worker, workers);
                    for submission in queue.iter().take_while(|_| !failed.load(Ordering::Relaxed)) {
                        let graded = runner::grade(self, submission).map_err(|error| {
                            io::Error::new(
                                error.kind(),
                                format!("while grading {}: {error}", submission.name),
                            )
                        });
                        failed.fetch_or(graded.is_err(), Ordering::Relaxed);
                        let _ = result_sender.send(graded);
                    }
                });
            }
            drop(result_sender);
            let results = results
                .iter()
                .map(|graded| graded.inspect(&mut on_graded).map(|graded| graded.report));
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

    /// The first file of a hidden scenario that a submission could read, if there is one.
    pub fn exposed_hidden_file(&self) -> Option<&PathBuf> {
        let hidden = self.suite.tests().filter(|test| !test.visible);
        let mut files = hidden.flat_map(|test| [&test.path].into_iter().chain(&test.goldens));
        files.find(|path| path.is_file() && !(self.contained && Sandbox::can_hide(path)))
    }

    /// Describes each sandbox restriction that is not enforced in this grading.
    pub fn not_enforced(&self) -> Vec<String> {
        if self.contained {
            Sandbox::gaps()
        } else {
            vec!["everything: containment was turned off".to_owned()]
        }
    }
}
