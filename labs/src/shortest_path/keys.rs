//! Reads the lab's `[settings]`, and chooses defaults that suit the scenario's network.

use routelab_protocol::shortest_path::{Config, Ties};
use routelab_protocol::{Cost, Settings, Step};
use routelab_scenario::input::InputError;
use routelab_scenario::{Action, Change, MAX_STEP, Notification, Scenario, Time};
use routelab_traffic::CostRule;
use serde::{Deserialize, Serialize};

use crate::silent_failures;
use crate::timing::{hellos_missed, sending_time};

/// Stores the routers' config and the oracle's [`Requirements`] in the scenario.
pub(super) fn read(scenario: &mut Scenario) -> Result<(), InputError> {
    let config = read_config(scenario)?;
    silent_failures::warn_of_hidden_repair(scenario);
    let within = scenario.settings.get::<Time>("within")?;
    scenario.rules = Settings::of(&Requirements {
        ties: config.ties,
        within: within.map(|time| time.steps(scenario.step_us)),
        messages: scenario.settings.get("messages")?,
    });
    for router in &mut scenario.routers {
        router.config = Settings::of(&config);
    }
    Ok(())
}

/// Reads the config that every router gets. Also lengthens the default `quiet` period, so that the
/// run does not end before the routers' timers can expire.
fn read_config(scenario: &mut Scenario) -> Result<Config, InputError> {
    let (defaults, step_us) = (Config::default(), scenario.step_us);
    let longest_delay = scenario.longest_delay();
    let hop_time = (longest_delay + sending_time(scenario, 10)).min(MAX_STEP);
    let timeout = 2 * hop_time + 1;
    let default_hello = if has_silent_change(scenario) { timeout.max(10) } else { 0 };
    let (default_infinity, missed) = (path_cost_bound(scenario) + 1, hellos_missed(scenario));

    let settings = &mut scenario.settings;
    let mut steps = |key| -> Result<_, InputError> {
        Ok(settings.get::<Time>(key)?.map(|time| time.steps(step_us)))
    };
    let hello = steps("hello")?.unwrap_or(default_hello);
    let dead = steps("dead")?;
    if dead.is_some() && hello == 0 {
        return Err(settings.error_at("dead", "`dead` needs a `hello` interval"));
    } else if dead.is_some_and(|dead| dead <= hello) {
        let message = format!("`dead` must be longer than `hello`, which is {hello} steps");
        return Err(settings.error_at("dead", message));
    }
    let dead = dead.unwrap_or(if hello == 0 { 0 } else { missed * hello + hop_time });
    let split_horizon = settings.get("split_horizon")?.unwrap_or(defaults.split_horizon);
    let config = Config {
        ties: settings.get("ties")?.unwrap_or(defaults.ties),
        infinity: settings.get_in("infinity", 2..=defaults.infinity)?.unwrap_or(default_infinity),
        poisoned_reverse: settings.get("poisoned_reverse")?.unwrap_or(split_horizon),
        split_horizon,
        longest_delay,
        timeout,
        hello,
        dead,
    };
    if hello > 0 || hop_time > longest_delay {
        scenario.ending.quiet.get_or_insert((100 + 20 * hop_time + dead).min(MAX_STEP));
    }
    Ok(config)
}

fn has_silent_change(scenario: &Scenario) -> bool {
    scenario.events().any(|event| matches!(event.action, Action::Change(_, Notification::Nobody)))
}

/// An upper bound on the cost of any least-cost path. Such a path has fewer links than there are
/// routers, and uses no link twice.
fn path_cost_bound(scenario: &Scenario) -> Cost {
    let highest_end_costs =
        scenario.links.iter().map(|link| link.ends.iter().map(|end| end.cost).max());
    let mut costs: Vec<Cost> = highest_end_costs.map(Option::unwrap_or_default).collect();
    for change in scenario.changes() {
        if let Change::Cost { link, cost, .. } = *change
            && let Some(highest) = costs.get_mut(link as usize)
        {
            *highest = cost.max(*highest);
        }
    }
    if let Some(plan) = scenario.traffic.as_ref().filter(|plan| plan.costs.rule != CostRule::Fixed)
    {
        costs.iter_mut().for_each(|cost| *cost = plan.costs.highest.max(*cost));
    }
    costs.sort_unstable();
    costs.iter().rev().take(scenario.routers.len().saturating_sub(1)).sum::<Cost>().max(1)
}

/// What the oracle checks in addition to the least costs.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Requirements {
    pub ties: Ties,
    /// The most steps that convergence may take after each event.
    pub within: Option<Step>,
    /// The most messages that convergence may take after each event.
    pub messages: Option<u64>,
}

/// Whether the scenario limits the time or the messages that the routers may use.
pub(super) fn has_budget(scenario: &Scenario) -> bool {
    let requirements = scenario.rules.parse::<Requirements>();
    requirements.is_ok_and(|rules| rules.within.is_some() || rules.messages.is_some())
}
