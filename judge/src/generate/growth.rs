//! Where a hidden suite may add routers to a scenario.

use routelab_scenario::Scenario;

/// How a lab lets a scenario grow.
pub struct Growth {
    /// The names of the routers to which the new network may be attached.
    pub anchors: Vec<String>,
    /// The TOML keys of each new router.
    pub router_keys: &'static str,
}

impl Growth {
    /// Attaches the new network to a router that is being tested.
    pub fn at_tested_routers(scenario: &Scenario, router_keys: &'static str) -> Self {
        let tested = scenario.routers.iter().filter(|router| !router.reference);
        Self { anchors: tested.map(|router| router.name.clone()).collect(), router_keys }
    }
}
