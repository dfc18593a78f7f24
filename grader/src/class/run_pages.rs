//! Writes the viewer pages on which a student steps through a failed scenario.
//!
//! The scenario is run a second time with a trace, so that tracing can never change a mark.

use std::path::{Path, PathBuf};
use std::{fs, io};

use routelab_central::trace::{self, Comparison, End, Recording, RunInfo};
use routelab_central::{Observer, Options, Outcome, State, StepRecord, Turn};
use routelab_judge::verdict::Verdict;
use routelab_text::output::write_atomically;

use crate::report::{self, SubmissionReport, TestReport};
use crate::suite::{Suite, Test};

/// A run is stopped when its records reach this size. Its page shows the steps up to that point.
const MAX_RECORD_BYTES: usize = 16 << 20;
/// A page larger than this is not written.
const MAX_PAGE_BYTES: usize = 4 << 20;

/// A function that renders a judged run as HTML.
pub type Renderer = fn(Recording, Comparison) -> io::Result<String>;

/// The settings for the viewer pages of failed runs.
#[derive(Debug)]
pub struct RunPages {
    /// The folder of reports.
    pub folder: PathBuf,
    /// The maximum number of failed scenarios to rerun for one submission.
    pub most: usize,
    /// The function that renders a page.
    pub render: Renderer,
}

impl RunPages {
    /// Removes the pages that an earlier grading wrote for this submission.
    pub(super) fn clear(&self, submission: &str) -> io::Result<()> {
        match fs::remove_dir_all(self.folder.join(report::runs_folder(submission))) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            _ => Ok(()),
        }
    }

    /// Writes pages for the first failed scenarios that are visible to the student. `root` is the
    /// temporary copy of the submission; its path is removed from the pages.
    pub(super) fn write(
        &self,
        suite: &Suite,
        mark: &SubmissionReport,
        root: &Path,
        run_settings: impl Fn(&Test) -> (Options, RunInfo),
    ) -> io::Result<()> {
        let visible = report::visible_tests(mark);
        let failures = suite.tests().zip(&mark.tests);
        let failures =
            failures.filter(|(_, result)| can_be_shown(result) && visible.contains(result));
        for (test, result) in failures.take(self.most) {
            let (options, about) = run_settings(test);
            let Some(mut recording) = record(test, options, &about)? else { continue };
            hide_path(&mut recording, &root.to_string_lossy());
            recording.scenario.name.clone_from(&test.name);
            recording.scenario.capabilities = test.scenario.capabilities;
            let comparison = test.standard.review(&recording)?;
            if comparison.finding.is_none() && recording.end == End::Complete {
                continue;
            }
            let page = (self.render)(recording, comparison)?;
            if page.len() <= MAX_PAGE_BYTES {
                fs::create_dir_all(self.folder.join(report::runs_folder(&mark.name)))?;
                let path = self.folder.join(report::run_page(&mark.name, result));
                write_atomically(&path, page.as_bytes())?;
            }
        }
        Ok(())
    }
}

/// Whether a scenario is worth rerunning. A hanging router would use up its time limit again.
fn can_be_shown(test: &TestReport) -> bool {
    !matches!(
        test.verdict,
        Verdict::Passed | Verdict::BUILD_FAILED | Verdict::TIME_LIMIT | Verdict::NotRun
    )
}

/// Runs `test` with a trace. Returns `None` if the router's wire does not support the scenario, or
/// if the trace cannot be read back.
fn record(test: &Test, options: Options, about: &RunInfo) -> io::Result<Option<Recording>> {
    if options.launch.check(&test.scenario).is_err() {
        return Ok(None);
    }
    let mut bytes = Vec::new();
    let writer = trace::Writer::new(&test.scenario, about, &mut bytes)?;
    let mut limited = SizeLimited { writer, bytes_used: 0 };
    let options = Options { trace: true, ..options };
    let run_result = routelab_central::run(&test.scenario, &options, &mut [&mut limited]);
    if limited.bytes_used <= MAX_RECORD_BYTES {
        run_result?;
    }
    drop(limited);
    Ok(Recording::read(&test.name, &bytes[..]).ok())
}

/// Replaces the temporary path `root` with `.`, so that pages are the same in every grading.
fn hide_path(recording: &mut Recording, root: &str) {
    let turns = recording.records.iter_mut().flat_map(|record| &mut record.turns);
    let mut texts: Vec<_> = turns.map(|turn| &mut turn.output).collect();
    if let End::Failed(failure) = &mut recording.end {
        texts.extend([&mut failure.output, &mut failure.fault.cause]);
    }
    texts.into_iter().for_each(|text| *text = text.replace(root, "."));
}

/// An observer that stops the run before its records exceed [`MAX_RECORD_BYTES`].
struct SizeLimited<W> {
    writer: W,
    bytes_used: usize,
}

impl<W: Observer> Observer for SizeLimited<W> {
    fn step(&mut self, record: &StepRecord, state: &State) -> io::Result<()> {
        self.bytes_used += record.turns.iter().map(estimated_size).sum::<usize>();
        if self.bytes_used > MAX_RECORD_BYTES {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.writer.step(record, state)
    }

    fn finish(&mut self, outcome: &Outcome) -> io::Result<()> {
        self.writer.finish(outcome)
    }
}

/// Estimates the memory that `turn` uses, in bytes.
fn estimated_size(turn: &Turn) -> usize {
    let bodies = turn.sent.iter().map(|message| message.body.as_bytes().len());
    let cells = turn.tables.iter().flat_map(|table| table.rows.iter().flatten()).map(String::len);
    let routes = turn.updated.iter().map(|route| 4 * route.other_hops.len());
    bodies.chain(cells).chain(routes).chain([turn.output.len()]).map(|bytes| bytes + 64).sum()
}
