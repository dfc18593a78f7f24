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

use crate::exit::{Ended, Error, Status};
use crate::flags::lab_parser;
use crate::{project, terminal};

/// Write a seeded random scenario
#[derive(Args)]
#[command(after_help = "\
Examples:
  routelab gen --seed 7
  routelab gen --routers 9 --shape grid --kinds remove,packet --fair --out grid.in
  routelab gen --lab shortest-path --routers 8 --kinds down,up,crash,restart,loss")]
pub struct Generate {
    /// The lab that it is for [default: routelab.toml's, or link-state]
    #[arg(long, value_parser = lab_parser(), ignore_case = true)]
    lab: Option<&'static dyn Lab>,
    /// How many routers; the classic wire takes up to 10
    #[arg(long, value_name = "N", default_value_t = 6)]
    routers: u32,
    /// How many events [default: one for each router, beside link-state's joins]
    #[arg(long, value_name = "N")]
    events: Option<u32>,
    /// How the routers link up as they join
    #[arg(long, default_value = "random", value_parser = one_of(Shape::NAMED), ignore_case = true)]
    shape: Shape,
    #[command(flatten)]
    kinds: KindsFlag,
    /// The highest cost of a link; a low one makes many ties
    #[arg(long, value_name = "N", default_value_t = 20)]
    max_cost: i64,
    /// Only a scenario that `check` finds fair
    #[arg(long)]
    fair: bool,
    /// Which of all such scenarios
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Write it here [default: stdout]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

#[derive(Args)]
pub struct KindsFlag {
    /// What may happen, with commas between [default: the lab's usual ones]
    ///
    /// In link-state: join, add, remove, packet; routers always join. In other labs: cost, down, up,
    /// join, crash, restart, partition, overlap, segment, asymmetry, delay, loss, and the lab's own;
    /// or none.
    #[arg(long, value_delimiter = ',', value_name = "KINDS")]
    pub kinds: Vec<String>,
}

fn one_of<T: Copy + Send + Sync>(named: &'static [(&str, T)]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(named.iter().map(|(name, _)| *name)).try_map(|word| {
        let found = named.iter().find(|(name, _)| name.eq_ignore_ascii_case(&word));
        found.map(|(_, value)| *value).ok_or("there is no such name")
    })
}

impl Generate {
    pub fn execute(self) -> Ended {
        let lab = project::lab_or_own(self.lab)?.unwrap_or(LABS.default_lab());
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
