//! Grades one submission: unpacks it, builds it, and runs it on each scenario.

use std::io;
use std::path::Path;
use std::sync::Arc;

use routelab_central::trace::RunInfo;
use routelab_central::{Launch, Options};
use routelab_judge::findings::Finding;
use routelab_judge::lab::Identification;
use routelab_judge::verdict::Verdict;
use routelab_process::{Program, Sandbox, Scratch};
use routelab_protocol::fault::FailureKind;
use routelab_protocol::wire::Wire;
use routelab_text::{printable, shell_word};
use sha2::{Digest, Sha256};

use super::arrival_order::{MixedInboxes, OrderProbe};
use super::marking::{TestResult, mark};
use super::{Graded, Grading};
use crate::report::{Reason, SubmissionReport};
use crate::submission::precompiled::{self, Policy};
use crate::submission::{self, Submission, UnpackError};
use crate::suite::{Recipe, Suite, Test};

pub(super) fn grade(grading: &Grading, submission: &Submission) -> io::Result<Graded> {
    let Grading { suite, contained, .. } = *grading;
    let scratch = Scratch::new()?;
    let clear_pages = || grading.pages.iter().try_for_each(|pages| pages.clear(&submission.name));
    let notes = match submission::unpack(&submission.path, scratch.path()) {
        Ok(notes) => notes,
        Err(UnpackError::System(error)) => return Err(error),
        Err(UnpackError::Submission(why)) => {
            clear_pages()?;
            let report = build_failed_report(
                suite,
                &submission.name,
                format!("the submission cannot be unpacked: {why}"),
            )?;
            return Ok(Graded { report, resumed: false });
        }
    };
    let cache_inputs = (
        env!("CARGO_PKG_VERSION"),
        suite.digest(),
        &suite.files[0].0,
        contained,
        grading.pages.as_ref().map(|pages| pages.most),
        &submission.name,
        &notes,
    );
    let mut key = Sha256::new_with_prefix(format!("{cache_inputs:?}"));
    submission::digest(scratch.path(), &mut key)?;
    let (report, resumed) = grading.saved.get_or(&hex::encode(key.finalize()), || {
        clear_pages()?;
        let mut runner =
            SubmissionRunner { grading, root: &submission::project_root(scratch.path()), notes };
        let report = match runner.build()? {
            Ok((recipe, launch)) => runner.run_suite(&submission.name, &recipe, &launch),
            Err(why) => {
                build_failed_report(suite, &submission.name, runner.without_temp_path(&why))
            }
        };
        let mut report = report?;
        report.notes.splice(..0, runner.notes);
        Ok(report)
    })?;
    Ok(Graded { report, resumed })
}

/// Returns the mark of a submission that could not be unpacked or built.
fn build_failed_report(suite: &Suite, name: &str, why: String) -> io::Result<SubmissionReport> {
    let result = TestResult::failure(Verdict::BUILD_FAILED, why);
    mark(suite, name, |_| Ok(result.clone()))
}

/// Builds and runs the unpacked copy of one submission.
struct SubmissionRunner<'a> {
    grading: &'a Grading<'a>,
    root: &'a Path,
    notes: Vec<String>,
}

impl SubmissionRunner<'_> {
    /// Builds the router. The inner error explains why the submission does not build; the outer
    /// error is a failure of routelab itself.
    fn build(&mut self) -> io::Result<Result<(Recipe, Launch), String>> {
        let suite = self.grading.suite;
        let own_recipe = if suite.fixed_commands { Ok(None) } else { Recipe::find(self.root) };
        let recipe = match own_recipe {
            Ok(found) => found.unwrap_or_else(|| suite.recipe.clone()),
            Err(error) => return Ok(Err(error.to_string())),
        };
        let program = match Program::parse(&recipe.run) {
            Ok(program) => program,
            Err(why) => return Ok(Err(why)),
        };
        if suite.fixed_commands && self.root.join(Recipe::FILE_NAME).is_file() {
            self.notes.push(
                "this suite fixes the build and run commands, so routelab.toml was ignored"
                    .to_owned(),
            );
        }
        let policy = match (suite.allow_precompiled, &recipe.build) {
            (false, _) => Policy::Forbid,
            (true, Some(_)) => Policy::Rebuild,
            (true, None) => Policy::Keep,
        };
        self.notes.extend(precompiled::screen(self.root, policy)?);
        if recipe.build.is_some() {
            submission::outdate_build_output(self.root, &program.executable)?;
        }
        let sandbox = self
            .grading
            .contained
            .then(|| Sandbox::new(self.root, &self.grading.secrets).map(Arc::new))
            .transpose()?;
        if let Some(command) = &recipe.build
            && let Err(failure) =
                routelab_process::build(command, self.root, sandbox.as_deref(), suite.build_time)?
        {
            return Ok(Err(printable(&failure.to_string())));
        }
        let launch =
            Launch::Processes(program.in_folder(self.root).contained(sandbox), recipe.wire);
        Ok(Ok((recipe, launch)))
    }

    /// Runs every scenario and returns the mark. The viewer pages are written before the mark is
    /// saved, so that they exist when a grading resumes.
    fn run_suite(
        &self,
        name: &str,
        recipe: &Recipe,
        launch: &Launch,
    ) -> io::Result<SubmissionReport> {
        let suite = self.grading.suite;
        let (mut orders, mut warning) = (OrderProbe::default(), None);
        let mut algorithm_note = None;
        if let Some(required) = suite.algorithm {
            let options = Options { limits: suite.limits, ..Options::new(launch.clone()) };
            match suite.lab.identify_algorithm(&options)? {
                Identification::Family(found, evidence) if found != required => {
                    let detail = format!(
                        "This suite requires a {required} router, and this is a {found} router.\n{evidence}"
                    );
                    let cause = "the wrong algorithm".to_owned();
                    let result =
                        TestResult::failure_named(Verdict::WrongAnswer, cause, detail.clone());
                    let mut report = mark(suite, name, |_| Ok(result.clone()))?;
                    // Students see no details of hidden scenarios, but they must see this evidence.
                    report.notes.extend(suite.tests().all(|test| !test.visible).then_some(detail));
                    return Ok(report);
                }
                Identification::Family(..) => {}
                Identification::Undecided(why) => {
                    algorithm_note = Some(format!(
                        "could not tell whether this is a {required} router, because {why}"
                    ));
                }
            }
        }
        let mut report = mark(suite, name, |test| {
            let (result, warnings) = self.run_test(test, recipe, launch, &mut orders)?;
            if test.visible && warning.is_none() {
                warning = warnings.into_iter().next();
            }
            Ok(result)
        })?;
        report.notes.extend(algorithm_note.into_iter().chain(warning));
        if let Some(pages) = &self.grading.pages {
            pages.write(suite, &report, self.root, |test| {
                let about = RunInfo {
                    router: recipe.run.clone(),
                    wire: Some(recipe.wire),
                    seed: test.seed,
                };
                (self.options(test, launch), about)
            })?;
        }
        Ok(report)
    }

    fn options(&self, test: &Test, launch: &Launch) -> Options {
        Options {
            seed: test.seed,
            limits: self.grading.suite.limits,
            ..Options::new(launch.clone())
        }
    }

    /// Runs one scenario. Returns its result, and the warnings that cost no points.
    fn run_test(
        &self,
        test: &Test,
        recipe: &Recipe,
        launch: &Launch,
        orders: &mut OrderProbe,
    ) -> io::Result<(TestResult, Vec<String>)> {
        if launch.check(&test.scenario).is_err() {
            let why =
                "the classic wire cannot carry this scenario; name another wire in routelab.toml";
            return Ok((
                TestResult::failure(Verdict::Failed(FailureKind::BrokeWire), why.to_owned()),
                Vec::new(),
            ));
        }
        let (options, mut inboxes) = (self.options(test, launch), MixedInboxes::default());
        let judgement = test.standard.judge(&test.scenario, &options, &mut [&mut inboxes])?;
        // `run` has higher limits than a suite, so name the limit that the router exceeded.
        let limits = self.grading.suite.limits.process;
        let limit_flag = match judgement.verdict() {
            Verdict::TIME_LIMIT => format!(" --time-limit {}", limits.step_time.as_secs_f64()),
            Verdict::Failed(FailureKind::MemoryLimit) => {
                format!(" --memory-limit {}", limits.memory >> 20)
            }
            _ => String::new(),
        };
        let with_command = |text: &str| {
            let command = command_to_repeat(test, test.seed, recipe) + &limit_flag;
            format!("{}\nTo see it again: {command}", self.without_temp_path(text))
        };
        if let Some(failure) = &judgement.outcome.failure {
            let result = TestResult::failure_named(
                judgement.verdict(),
                judgement.cause(),
                with_command(&judgement.detail()),
            );
            let hangs_at_start =
                result.verdict == Verdict::TIME_LIMIT && failure.step == test.scenario.first_step();
            let unmet = judgement.findings.iter().map(|Finding { criterion, explanation }| {
                let (cause, established) = (explanation.name().to_owned(), explanation.has_cause());
                let detail = with_command(&judgement.detail());
                (*criterion, Reason { detail, cause, established, depends_on_order: false })
            });
            // The detail describes only the first wrong answer. If the failure has a label, the
            // label already explains that answer.
            let unmet = unmet.take(1).filter(|_| failure.fault.label.is_none()).collect();
            return Ok((TestResult { hangs_at_start, unmet, ..result }, judgement.warnings));
        }
        let passing_orders = orders.probe(&judgement, test.seed, &inboxes, |seed| {
            test.standard.judge(&test.scenario, &Options { seed, ..options.clone() }, &mut [])
        })?;
        let unmet = judgement.findings.iter().map(|Finding { criterion, explanation }| {
            let mut detail = with_command(&explanation.to_string());
            let passing = passing_orders.iter().find(|(met, _)| met == criterion);
            if let Some(&(_, seed)) = passing {
                let command = command_to_repeat(test, seed, recipe);
                detail +=
                    &format!("\nThis depends on arrival order. It does not happen with: {command}");
            }
            let (cause, established) = (explanation.name().to_owned(), explanation.has_cause());
            (*criterion, Reason { detail, cause, established, depends_on_order: passing.is_some() })
        });
        let (verdict, unmet) = (judgement.verdict(), unmet.collect());
        Ok((
            TestResult { verdict, failure: None, unmet, hangs_at_start: false },
            judgement.warnings,
        ))
    }

    /// Replaces the temporary path of the submission with `.`, so that reports are the same in
    /// every grading.
    fn without_temp_path(&self, text: &str) -> String {
        text.replace(&*self.root.to_string_lossy(), ".")
    }
}

/// Returns the `routelab run` command with which a student reproduces the run.
fn command_to_repeat(test: &Test, seed: Option<u64>, recipe: &Recipe) -> String {
    let quote = |path: &Path| shell_word(&path.to_string_lossy());
    let mut command =
        format!("routelab run {} --router {}", quote(&test.path), shell_word(&recipe.run));
    if recipe.wire != Wire::Json {
        command += &format!(" --wire {}", recipe.wire);
    }
    command.extend(seed.map(|seed| format!(" --seed {seed}")));
    command.extend(test.goldens.iter().map(|golden| format!(" --golden {}", quote(golden))));
    printable(&(command + if test.goldens.is_empty() { " --judge" } else { "" }))
}
