//! Pages on which a student steps through a failed scenario.
//!
//! The scenario is run again with a trace, so that tracing can never change a mark.

use std::path::{Path, PathBuf};
use std::{fs, io};

use routelab_central::trace::{self, About, Comparison, End, Recording};
use routelab_central::{Observer, Options, Outcome, State, StepRecord, Turn};
use routelab_judge::verdict::Verdict;
use routelab_text::output::write_atomically;

use crate::report::{self, SubmissionReport, TestReport};
use crate::suite::{Suite, Test};

/// A run is stopped once its records weigh this much, and its page shows it up to there.
const RECORD_BYTES: usize = 16 << 20;
/// A larger page is not kept.
const PAGE_BYTES: usize = 4 << 20;

/// Makes the HTML of a judged run.
pub type Renderer = fn(Recording, Comparison) -> io::Result<String>;

/// Where and how failed runs are shown.
#[derive(Debug)]
pub struct RunPages {
    /// The folder of reports.
    pub folder: PathBuf,
    /// How many failed scenarios of one submission are run again.
    pub most: usize,
    /// What makes a page.
    pub render: Renderer,
}

impl RunPages {
    /// Removes what an earlier grading left of this submission.
    pub(super) fn clear(&self, submission: &str) -> io::Result<()> {
        match fs::remove_dir_all(self.folder.join(report::runs_folder(submission))) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            _ => Ok(()),
        }
    }

    /// Writes the pages of the first failures that the student may see. `root` is the copy of the
    /// submission, which no page names.
    pub(super) fn write(
        &self,
        suite: &Suite,
        mark: &SubmissionReport,
        root: &Path,
        how: impl Fn(&Test) -> (Options, About),
    ) -> io::Result<()> {
        let visible = report::visible_tests(mark);
        let failures = suite.tests().zip(&mark.tests);
        let failures = failures.filter(|(_, it)| can_be_shown(it) && visible.contains(it));
        for (test, result) in failures.take(self.most) {
            let (options, about) = how(test);
            let Some(mut recording) = record(test, options, &about)? else { continue };
            hide_path(&mut recording, &root.to_string_lossy());
            recording.scenario.name.clone_from(&test.name);
            recording.scenario.capabilities = test.scenario.capabilities;
            let comparison = test.standard.review(&recording)?;
            if comparison.finding.is_none() && recording.end == End::Complete {
                continue;
            }
            let page = (self.render)(recording, comparison)?;
            if page.len() <= PAGE_BYTES {
                fs::create_dir_all(self.folder.join(report::runs_folder(&mark.name)))?;
                let path = self.folder.join(report::run_page(&mark.name, result));
                write_atomically(&path, page.as_bytes())?;
            }
        }
        Ok(())
    }
}

/// A router that hangs would cost its time limit again.
fn can_be_shown(test: &TestReport) -> bool {
    !matches!(
        test.verdict,
        Verdict::Passed | Verdict::BUILD_FAILED | Verdict::TIME_LIMIT | Verdict::NotRun
    )
}

/// None if the router's wire cannot carry the scenario, or its trace is past what can be read.
fn record(test: &Test, options: Options, about: &About) -> io::Result<Option<Recording>> {
    if options.launch.check(&test.scenario).is_err() {
        return Ok(None);
    }
    let mut bytes = Vec::new();
    let writer = trace::Writer::new(&test.scenario, about, &mut bytes)?;
    let mut bounded = Bounded { writer, weight: 0 };
    let options = Options { trace: true, ..options };
    let ran = routelab_central::run(&test.scenario, &options, &mut [&mut bounded]);
    if bounded.weight <= RECORD_BYTES {
        ran?;
    }
    drop(bounded);
    Ok(Recording::read(&test.name, &bytes[..]).ok())
}

/// The copy's place differs from one grading to the next, and pages must not.
fn hide_path(recording: &mut Recording, root: &str) {
    let turns = recording.records.iter_mut().flat_map(|record| &mut record.turns);
    let mut texts: Vec<_> = turns.map(|turn| &mut turn.output).collect();
    if let End::Failed(failure) = &mut recording.end {
        texts.extend([&mut failure.output, &mut failure.fault.cause]);
    }
    texts.into_iter().for_each(|text| *text = text.replace(root, "."));
}

/// Ends the run before its trace outweighs [`RECORD_BYTES`].
struct Bounded<W> {
    writer: W,
    weight: usize,
}

impl<W: Observer> Observer for Bounded<W> {
    fn step(&mut self, record: &StepRecord, state: &State) -> io::Result<()> {
        self.weight += record.turns.iter().map(weight).sum::<usize>();
        if self.weight > RECORD_BYTES {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.writer.step(record, state)
    }

    fn finish(&mut self, outcome: &Outcome) -> io::Result<()> {
        self.writer.finish(outcome)
    }
}

/// Roughly the bytes that it takes in memory.
fn weight(turn: &Turn) -> usize {
    let bodies = turn.sent.iter().map(|message| message.body.as_bytes().len());
    let cells = turn.tables.iter().flat_map(|table| table.rows.iter().flatten()).map(String::len);
    let routes = turn.updated.iter().map(|route| 4 * route.other_hops.len());
    bodies.chain(cells).chain(routes).chain([turn.output.len()]).map(|bytes| bytes + 64).sum()
}
