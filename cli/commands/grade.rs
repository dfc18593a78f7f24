//! `routelab grade`: grades submissions with a suite.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::{env, io, thread};

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use routelab_central::trace::{Comparison, Recording};
use routelab_grader::class::{Grading, RunPages, SavedMarks};
use routelab_grader::report::ClassReport;
use routelab_grader::submission::{self, Layout, Submission};
use routelab_grader::suite::Suite;
use routelab_judge::fairness::{self, Fairness};
use routelab_judge::fairness_check;
use routelab_labs::LABS;
use routelab_text::{count, excerpt, printable};
use routelab_viewer::{Page, Subject};

use crate::exit::{CommandResult, Error, Status};
use crate::project::{self, Project};
use crate::report_flags::ReportFlags;
use crate::{builtin, suites, terminal};

/// Grade one submission or a whole class
#[derive(Args)]
#[command(after_help = "\
Examples:
  routelab grade link-state homework.zip
  routelab grade link-state submissions/ --out marks
  routelab grade my-suite/suite.toml submissions/ --shard 2/8 --json > part-2.json")]
pub struct Grade {
    /// A suite file, or the name of a lab for its built-in suite [default: the lab in
    /// routelab.toml]
    suite: Option<PathBuf>,
    /// Submissions as folders, zip files or tar.gz files, or one folder that contains them
    /// [default: the current folder, if it has a routelab.toml]
    #[arg(value_name = "SUBMISSION")]
    submissions: Vec<PathBuf>,
    /// Treat each path as one submission
    #[arg(long, conflicts_with = "class")]
    single: bool,
    /// Treat each path as a folder of submissions
    #[arg(long)]
    class: bool,
    /// Split the class into N parts and grade only part I; `routelab merge` joins the reports
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
    /// The number of submissions to grade in parallel [default: the number of cores]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Build and run submissions without the sandbox, with all the permissions of your account
    #[arg(long, conflicts_with = "require_containment")]
    uncontained: bool,
    /// Refuse to grade if the kernel cannot enforce every part of the sandbox
    #[arg(long)]
    require_containment: bool,
    /// Refuse to grade if a submission could read a hidden scenario
    #[arg(long)]
    protect_hidden: bool,

    /// Do not check first whether the suite's scenarios are fair
    #[arg(long)]
    no_check: bool,

    /// With --out, write a viewer page for up to N failed scenarios of each submission
    #[arg(long, value_name = "N", default_value_t = 3)]
    run_pages: usize,
    #[command(flatten)]
    report: ReportFlags,
}

fn shard(text: &str) -> Result<(usize, usize), String> {
    let numbers = text
        .split_once('/')
        .and_then(|(part, parts)| Some((part.parse().ok()?, parts.parse().ok()?)));
    numbers
        .filter(|&(part, parts)| (1..=parts).contains(&part))
        .ok_or_else(|| "write it as 1/4, 2/4, 3/4 or 4/4".to_owned())
}

impl Grade {
    pub fn execute(mut self) -> CommandResult {
        let suite = match &self.suite {
            Some(suite) => suite.clone(),
            None => project::lab_or_project_lab(None)?
                .ok_or_else(|| project::missing_argument("a suite"))?
                .name()
                .into(),
        };
        let suite = suites::load(&suite)?;
        if self.submissions.is_empty() {
            Project::here()?.ok_or_else(|| project::missing_argument("the submissions"))?;
            terminal::note(format_args!(
                "grading a copy of this folder: {}",
                excerpt(&suite.title, 200)
            ));
            self.submissions.push(".".into());
        }
        if !self.no_check {
            warn_about_unfair_scenarios(&suite)?;
        }
        routelab_process::mark_as_grading();
        let class = self.find_submissions()?;
        let (part, parts) = self.shard.unwrap_or((1, 1));
        let share: Vec<_> = class.iter().skip(part - 1).step_by(parts).cloned().collect();
        self.report.prepare(share.len())?;

        let suite_files = suite.files.iter().map(|(path, _)| path);
        let secrets = suite_files.chain(&self.submissions).chain(&self.report.out);
        let grading = Grading {
            suite: &suite,
            contained: !self.uncontained,
            secrets: secrets.filter_map(|path| path.canonicalize().ok()).collect(),
            jobs: self.jobs.or(thread::available_parallelism().ok()).unwrap_or(NonZeroUsize::MIN),
            saved: self.saved_marks(),
            pages: self.report.out.clone().map(|folder| RunPages {
                folder,
                most: self.run_pages,
                render,
            }),
        };
        if self.require_containment && !grading.not_enforced().is_empty() {
            return Err(Error::Usage(format!(
                "this machine cannot enforce: {}",
                grading.not_enforced().join("; ")
            )));
        }
        if let Some(path) = grading.exposed_hidden_file() {
            let problem = format!(
                "a submission could read the hidden scenario in {}. Grade in the sandbox on a kernel with Landlock, or as root with the suite in a folder of mode 700",
                printable(&path.display().to_string())
            );
            if self.protect_hidden {
                return Err(Error::Usage(problem));
            }
            terminal::warn(problem);
        }
        let report = grade_with_progress(&grading, &share)?;
        self.report.publish(&ClassReport { shard: self.shard, ..report })?;
        grading.saved.discard(self.report.out.is_none());
        Ok(Status::Success)
    }

    fn find_submissions(&self) -> Result<Vec<Submission>, Error> {
        let layout = match (self.single, self.class) {
            (true, _) => Layout::Single,
            (_, true) => Layout::Class,
            _ => Layout::Guess,
        };
        let (class, skipped) =
            submission::find(&self.submissions, layout, self.report.out.as_deref())?;
        for path in skipped {
            terminal::warn(format_args!(
                "{} is not graded: it is not a folder, a zip file or a tar.gz file",
                excerpt(&path.to_string_lossy(), 200)
            ));
        }
        Ok(class)
    }

    /// Chooses where marks are saved so that an interrupted grading can resume: in the `--out`
    /// folder, or else in the user's cache folder.
    fn saved_marks(&self) -> SavedMarks {
        let cache = || {
            let set = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
            set("XDG_CACHE_HOME")
                .or(set("HOME").map(|home| home.join(".cache")))
                .map(|cache| cache.join("routelab"))
        };
        let folder = self.report.out.as_ref().map(|out| out.join(".progress")).or_else(cache);
        folder
            .and_then(|folder| SavedMarks::in_folder(folder).ok())
            .unwrap_or_else(SavedMarks::nowhere)
    }
}

fn render(recording: Recording, comparison: Comparison) -> io::Result<String> {
    Ok(Page::of(&Subject::new(recording, Some(comparison), Vec::new()))?.html)
}

/// Warns about scenarios that are unfair or too large to check. Built-in scenarios are skipped,
/// because routelab's own tests check that they are fair.
fn warn_about_unfair_scenarios(suite: &Suite) -> Result<(), Error> {
    for test in suite.tests().filter(|test| !builtin::is_builtin(&test.path)) {
        terminal::warn_all(&test.scenario.warnings);
        let name = excerpt(&test.name, 200);
        let lab = LABS.named(&test.scenario.lab).map_err(Error::Usage)?;
        match fairness_check::check(lab, &test.scenario, fairness::ORDERS)? {
            Fairness::Fair(_) => {}
            Fairness::Unfair(why) => {
                terminal::warn(format_args!("{name} is unfair to grade with: {why}"))
            }
            Fairness::TooLarge => terminal::warn(format_args!(
                "{name} is too large to check for fairness, so correct routers may fail it"
            )),
        }
    }
    Ok(())
}

fn grade_with_progress(
    grading: &Grading,
    submissions: &[Submission],
) -> Result<ClassReport, Error> {
    let style =
        ProgressStyle::with_template("grading [{bar:30}] {pos}/{len}, {eta} left  {wide_msg}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
    let bar = ProgressBar::new(submissions.len() as u64).with_style(style);
    bar.tick();
    let mut resumed = 0;
    let report = grading.grade(submissions, |graded| {
        resumed += usize::from(graded.resumed);
        bar.set_message(format!("{}: {}", excerpt(&graded.report.name, 60), graded.report.score));
        bar.inc(1);
    });
    bar.finish_and_clear();
    if resumed > 0 {
        terminal::note(format_args!(
            "resumed: reused {} from an interrupted grading",
            count(resumed, "mark")
        ));
    }
    Ok(report?)
}
