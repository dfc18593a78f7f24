//! A lab with TOML scenarios as a hunting ground.

use std::io;

use rand_chacha::ChaCha8Rng;
use routelab_central::Scenario;
use routelab_central::input::{InputError, Source};

use super::{Ground, cuts, nature};
use crate::fairness::Panel;
use crate::generate::general::{Case, Feature, Plan, Variety};
use crate::judge::{Criterion, Standard};
use crate::labs::Examiner;

/// Random cases, judged by the lab's oracle. Only those count that its reference router passes.
pub struct General {
    panel: Panel,
    variety: &'static dyn Variety,
    features: Vec<Feature>,
}

impl General {
    /// The cases of this lab that have some of `features`.
    pub fn new(examiner: Examiner, variety: &'static dyn Variety, features: Vec<Feature>) -> Self {
        let routers = vec![("reference", examiner.reference.clone())];
        Self { panel: Panel { examiner, routers }, variety, features }
    }
}

impl Ground for General {
    type Case = Case;

    // An oracle's answer does not hang on the order, so a few are enough.
    const ORDERS: u64 = nature::SEEDS + 1;

    fn generate(&self, random: &mut ChaCha8Rng, size: u32) -> io::Result<Option<Case>> {
        let plan = Plan::random(self.panel.examiner.lab, &self.features, size, random);
        plan.case(self.variety).map(Some).map_err(io::Error::other)
    }

    fn smaller(&self, case: &Case) -> io::Result<Vec<Case>> {
        let mut cases = cuts::of(case);
        cases.iter_mut().for_each(|case| self.variety.adjust(case));
        cases.retain(|smaller| smaller != case);
        Ok(cases)
    }

    fn text(&self, case: &Case) -> String {
        case.to_string()
    }

    fn parse(&self, source: &Source) -> Result<Scenario, InputError> {
        self.panel.examiner.read(source)
    }

    fn is_fair(&self, scenario: &Scenario, orders: u64) -> io::Result<bool> {
        Ok(self.panel.examine(scenario, orders)?.is_fair())
    }

    fn criteria(&self) -> &'static [Criterion] {
        self.panel.examiner.criteria()
    }

    fn standard(&self, scenario: &Scenario) -> io::Result<Standard> {
        Standard::of_lab(scenario, &self.panel.examiner)
    }
}
