//! `routelab gen`: generates a random scenario.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use routelab_judge::generate::{Request, Shape};
use routelab_judge::lab::Lab;
use routelab_judge::{fairness, fairness_check};
use routelab_labs::LABS;
use routelab_scenario::input::{InputError, Source};
use routelab_text::output::AtomicFile;
use routelab_text::printable;

use crate::exit::{CommandResult, Error, Status};
use crate::flags::lab_parser;
use crate::{project, terminal};

/// Generate a random scenario from a seed
#[derive(Args)]
#[command(after_help = "\
Examples:
  routelab gen --seed 7
  routelab gen --routers 9 --shape grid --kinds remove,packet --fair --out grid.in
  routelab gen --lab shortest-path --routers 8 --kinds down,up,crash,restart,loss")]
pub struct Generate {
    /// The lab to generate a scenario for [default: the lab in routelab.toml, or else link-state]
    #[arg(long, value_parser = lab_parser(), ignore_case = true)]
    lab: Option<&'static dyn Lab>,
    /// The number of routers; the classic wire supports at most 10
    #[arg(long, value_name = "N", default_value_t = 6)]
    routers: u32,
    /// The number of events, not counting joins in the link-state lab [default: the number of
    /// routers]
    #[arg(long, value_name = "N")]
    events: Option<u32>,
    /// The shape of the topology
    #[arg(long, default_value = "random", value_parser = one_of(Shape::NAMED), ignore_case = true)]
    shape: Shape,
    #[command(flatten)]
    kinds: KindsFlag,
    /// The highest cost of a link; a low value gives many equal-cost paths
    #[arg(long, value_name = "N", default_value_t = 20)]
    max_cost: i64,
    /// Generate a scenario that passes `routelab check`
    #[arg(long)]
    fair: bool,
    /// The random seed; the same seed and flags give the same scenario
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Write the scenario to this file [default: stdout]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

#[derive(Args)]
pub struct KindsFlag {
    /// The allowed kinds of event and link property, separated by commas [default: depends on the
    /// lab]
    ///
    /// The link-state lab has join, add, remove and packet; its routers always join. The other labs
    /// have cost, down, up, join, crash, restart, partition, overlap, segment, asymmetry, delay and
    /// loss, and some labs add more kinds. In those labs, `none` selects no kinds.
    #[arg(long, value_delimiter = ',', value_name = "KINDS")]
    pub kinds: Vec<String>,
}

/// A clap parser that accepts one of the names in `named`, and gives the matching value.
fn one_of<T: Copy + Send + Sync>(named: &'static [(&str, T)]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(named.iter().map(|(name, _)| *name)).try_map(|word| {
        let found = named.iter().find(|(name, _)| name.eq_ignore_ascii_case(&word));
        found.map(|(_, value)| *value).ok_or("there is no such name")
    })
}

impl Generate {
    pub fn execute(self) -> CommandResult {
        let lab = project::lab_or_project_lab(self.lab)?.unwrap_or(LABS.default_lab());
        let create =
            |path| AtomicFile::create(path).map_err(|error| InputError::unwritable(path, &error));
        let file = self.out.as_deref().map(create).transpose()?;
        let Self { routers, events, shape, max_cost, fair, seed, .. } = self;
        let kinds = &self.kinds.kinds;
        let request =
            Request { lab: lab.name(), routers, events, shape, kinds, max_cost, fair, seed };
        let fairness = |text: &str| {
            let scenario = lab.read(&Source::new("the draft", text)).map_err(io::Error::other)?;
            fairness_check::check(lab, &scenario, 4 * fairness::ORDERS)
        };
        let text = lab.generator().generate(&request, &fairness)?.map_err(Error::Usage)?;

        let name = self.out.as_ref().map_or("the scenario".into(), |path| path.to_string_lossy());
        let scenario = lab.read(&Source::new(name, text.as_str()))?;
        scenario.warnings.iter().for_each(|warning| terminal::warn(printable(warning)));
        match file {
            Some(mut file) => file.write_all(text.as_bytes()).and_then(|()| file.commit())?,
            None => terminal::print(text)?,
        }
        Ok(Status::Success)
    }
}
