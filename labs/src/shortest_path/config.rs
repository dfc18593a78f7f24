//! The lab's `[settings]`, with defaults that suit the scenario's network.

use routelab_protocol::Cost;
use routelab_protocol::shortest_path::Config;
use routelab_scenario::input::InputError;
use routelab_scenario::{Action, Change, MAX_STEP, Notification, Scenario, Time};
use routelab_traffic::CostRule;

use crate::timing::{hellos_missed, sending_time};

/// What every router is told. Also gives the run time to notice what these timers bring about.
pub(super) fn read(scenario: &mut Scenario) -> Result<Config, InputError> {
    let (usual, step_us) = (Config::default(), scenario.step_us);
    let longest_delay = scenario.longest_delay();
    let crossing = (longest_delay + sending_time(scenario, 10)).min(MAX_STEP);
    let timeout = 2 * crossing + 1;
    let usual_hello = if has_untold_change(scenario) { timeout.max(10) } else { 0 };
    let (usual_infinity, missed) = (longest_path(scenario) + 1, hellos_missed(scenario));

    let settings = &mut scenario.settings;
    let mut steps = |key| Ok(settings.get::<Time>(key)?.map(|time| time.steps(step_us)));
    let (hello, dead): (Result<_, InputError>, _) = (steps("hello"), steps("dead"));
    let (hello, dead) = (hello?.unwrap_or(usual_hello), dead?);
    if dead.is_some() && hello == 0 {
        return Err(settings.error_at("dead", "`dead` needs a `hello` interval"));
    } else if dead.is_some_and(|dead| dead <= hello) {
        let why = format!("`dead` must be longer than `hello`, which is {hello} steps");
        return Err(settings.error_at("dead", why));
    }
    let dead = dead.unwrap_or(if hello == 0 { 0 } else { missed * hello + crossing });
    let split_horizon = settings.get("split_horizon")?.unwrap_or(usual.split_horizon);
    let config = Config {
        ties: settings.get("ties")?.unwrap_or(usual.ties),
        infinity: settings.get_in("infinity", 2..=usual.infinity)?.unwrap_or(usual_infinity),
        poisoned_reverse: settings.get("poisoned_reverse")?.unwrap_or(split_horizon),
        split_horizon,
        longest_delay,
        timeout,
        hello,
        dead,
    };
    if hello > 0 || crossing > longest_delay {
        scenario.ending.quiet.get_or_insert((100 + 20 * crossing + dead).min(MAX_STEP));
    }
    Ok(config)
}

fn has_untold_change(scenario: &Scenario) -> bool {
    scenario.events().any(|event| matches!(event.action, Action::Change(_, Notification::Nobody)))
}

/// No cheapest path costs more: it has fewer links than there are routers, and takes none twice.
fn longest_path(scenario: &Scenario) -> Cost {
    let dearest_ends = scenario.links.iter().map(|link| link.ends.iter().map(|end| end.cost).max());
    let mut costs: Vec<Cost> = dearest_ends.map(Option::unwrap_or_default).collect();
    for change in scenario.changes() {
        if let Change::Cost { link, cost, .. } = *change
            && let Some(dearest) = costs.get_mut(link as usize)
        {
            *dearest = cost.max(*dearest);
        }
    }
    if let Some(plan) = scenario.traffic.as_ref().filter(|it| it.costs.rule != CostRule::Fixed) {
        costs.iter_mut().for_each(|cost| *cost = plan.costs.highest.max(*cost));
    }
    costs.sort_unstable();
    costs.iter().rev().take(scenario.routers.len().saturating_sub(1)).sum::<Cost>().max(1)
}
