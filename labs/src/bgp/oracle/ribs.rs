//! Holds a settled speaker's table, and what it has told its peers, to what it has heard.

use std::collections::BTreeSet;

use routelab_central::describe;
use routelab_judge::explanation::Mistake;
use routelab_judge::findings::Criterion;
use routelab_protocol::{Cost, Dest, Prefix, Route};
use routelab_scenario::Scenario;

use super::peering::Peering;
use super::sent::{IGNORED_FILTER, LEAK, LOOP, valley_words};
use super::system::{Bar, Choice, Path, System, filter_words, path_state};
use super::{ROUTES, ROWS, Slip};

/// A longer path may not fit in a message, and then it is not sent (RFC 4271 §9.2).
const SURELY_FITS: usize = 1000;
const STALE: &str = "a stale route";
const OWN: &str = "its own prefix";

pub(super) struct Ribs<'a> {
    pub scenario: &'a Scenario,
    pub system: &'a System,
    pub peerings: &'a [Peering],
    /// `ROUTES` passes over a row that sends packets the right way, though it is written wrongly.
    pub criterion: Criterion,
}

impl Ribs<'_> {
    /// While the advertisement interval `may_hold_back` news, only the table is judged.
    pub fn check(&self, table: &[Route], may_hold_back: bool) -> Result<(), Slip> {
        let mut prefixes = self.system.own.clone();
        for route in table {
            let Dest::Prefix(prefix) = route.dest else {
                let mistake =
                    Mistake::symptom("an unknown destination", "BGP routes lead to prefixes");
                return Err(Slip::new(
                    ROUTES,
                    mistake,
                    "no such row",
                    format!("a row for {}", route.dest),
                ));
            };
            prefixes.insert(prefix);
        }
        let connections = self.peerings.iter().filter_map(Peering::established);
        prefixes.extend(connections.flat_map(|it| it.heard.keys().chain(it.told.keys())));
        self.check_each(prefixes, table, may_hold_back)
    }

    fn check_each(
        &self,
        prefixes: BTreeSet<Prefix>,
        table: &[Route],
        may_hold_back: bool,
    ) -> Result<(), Slip> {
        let mut rows = table.iter().peekable();
        for prefix in prefixes {
            let best = self.system.choose(prefix, self.offers(prefix));
            let expected = best.as_ref().map(|best| self.system.row(prefix, best));
            let actual = rows.next_if(|row| row.dest == Dest::Prefix(prefix));
            let next_hop = |row: Option<&Route>| row.and_then(|row| row.next_hop);
            let forwards_rightly = expected.is_some()
                && next_hop(actual) == next_hop(expected.as_ref())
                && actual.is_none_or(|row| row.other_hops.is_empty());
            if actual != expected.as_ref() && (self.criterion == ROWS || !forwards_rightly) {
                let [right, wrong] =
                    [expected.as_ref(), actual].map(|it| describe::route(self.scenario, it));
                let mut mistake = self.wrong_choice(prefix, best.as_ref(), actual);
                if let Some(best) = best.as_ref().filter(|_| !mistake.is_cause) {
                    mistake.evidence += &self.how_it_came(prefix, best);
                }
                return Err(Slip::new(self.criterion, mistake, right, wrong).about(prefix));
            }
            for peering in self.peerings.iter().filter(|_| !may_hold_back) {
                self.check_told(peering, prefix, best.as_ref()).map_err(|it| it.about(prefix))?;
            }
        }
        Ok(())
    }

    fn offers(&self, prefix: Prefix) -> impl Iterator<Item = (usize, Path)> {
        let offer =
            move |it: &Peering| Some((it.place, it.established()?.heard.get(&prefix)?.clone()));
        self.peerings.iter().filter_map(offer)
    }

    /// What could have kept the speaker from storing its best route.
    fn how_it_came(&self, prefix: Prefix, best: &Choice) -> String {
        let Some(from) = best.from else { return String::new() };
        let (name, filter) = (&self.system.names[from], &self.system.config.peers[from].import);
        if !filter.is_empty() {
            format!(
                "; of {name}'s route, {}",
                filter_words("import", name, filter, prefix, &best.path)
            )
        } else if self.peerings[from].established().is_some_and(|session| session.has_batched) {
            format!("; note that {name} puts several prefixes in one UPDATE")
        } else {
            String::new()
        }
    }

    fn wrong_choice(
        &self,
        prefix: Prefix,
        best: Option<&Choice>,
        actual: Option<&Route>,
    ) -> Mistake {
        let (system, peers) = (self.system, &self.system.config.peers);
        let offer =
            |from: usize, path: &Path| format!("{}'s {}", system.names[from], path_state(path));
        let best = match best {
            Some(Choice { from: None, .. }) => {
                return Mistake::symptom(OWN, "it always wins, with cost 0 and no next hop");
            }
            Some(Choice { from: Some(from), path }) => Some((*from, path)),
            None => None,
        };
        let Some(actual) = actual else {
            let offer = best.map(|(from, path)| offer(from, path)).unwrap_or_default();
            return Mistake::symptom("a missing route", format!("{offer} stands, and may be used"));
        };
        let Some(hop) = actual.next_hop else {
            return Mistake::symptom(
                STALE,
                "only its own prefixes have no next hop, and this is none",
            );
        };
        let name = self.scenario.router_name(hop);
        let mut with_hop =
            self.peerings.iter().filter(|it| peers[it.place].router == hop).peekable();
        if with_hop.peek().is_none() {
            let evidence = format!("{name} is no peer; a next hop is a peer's `router`");
            return Mistake::symptom("a next hop that is no neighbour", evidence);
        } else if with_hop.all(|it| it.established().is_none()) {
            let evidence =
                format!("the peering with {name} is closed, and its routes went with it");
            return Mistake::symptom(STALE, evidence);
        }
        let by_hop = self.offers(prefix).filter(|(from, _)| peers[*from].router == hop);
        let Some((from, path)) = by_hop.min_by_key(|(_, path)| path.len() as Cost != actual.cost)
        else {
            return Mistake::symptom(
                STALE,
                format!("{name} has withdrawn it, or never offered it"),
            );
        };
        let taken = offer(from, &path);
        // A row of another length is an older route, whatever is wrong with the latest.
        let is_latest = path.len() as Cost == actual.cost;
        let rank = match system.rank(from, prefix, &path) {
            Err(_) if !is_latest => {
                let evidence =
                    format!("{taken} may not be used, but it still replaces {name}'s last route");
                return Mistake::symptom(STALE, evidence);
            }
            Err(Bar::Loop) => {
                let evidence =
                    format!("{taken} holds this AS; it still replaces {name}'s last one");
                return Mistake::cause(LOOP, evidence);
            }
            Err(_) => {
                let rule = filter_words("import", &name, &peers[from].import, prefix, &path);
                return Mistake::cause(IGNORED_FILTER, format!("it uses {taken}, but {rule}"));
            }
            Ok(rank) => rank,
        };
        let better = best.filter(|(other, _)| *other != from).and_then(|(other, path)| {
            Some((offer(other, path), system.rank(other, prefix, path).ok()?))
        });
        match better {
            Some((right, best)) if best.0 != rank.0 => Mistake::symptom(
                "a less preferred route",
                format!(
                    "{right} has the local preference {}, and {taken} only {}; that counts first",
                    best.0.0, rank.0.0
                ),
            ),
            Some((right, best)) if best.1 != rank.1 => Mistake::symptom(
                "a longer path",
                format!("{right} is shorter than {taken}, at the same local preference"),
            ),
            Some((right, _)) => Mistake::symptom(
                "the wrong one of two equal routes",
                format!("{right} ties with {taken}; the lower AS wins, and then the lower link"),
            ),
            None => Mistake::symptom(
                "a wrong cost",
                format!("a row has one next hop, and costs the length of the latest path: {taken}"),
            ),
        }
    }

    fn check_told(&self, to: &Peering, prefix: Prefix, best: Option<&Choice>) -> Result<(), Slip> {
        let Some(connection) = to.established() else { return Ok(()) };
        let (system, name) = (self.system, &self.system.names[to.place]);
        // A path that the peer will refuse as a loop is as good as none.
        let counts = |path: &&Path| !path.contains(&system.config.peers[to.place].asn);
        let export = best.map(|best| system.export(to.place, prefix, best));
        let expected = export.as_ref().and_then(|it| it.as_ref().ok()).filter(counts);
        let actual = connection.told.get(&prefix).filter(counts);
        let source = best.and_then(|it| it.from).map_or("", |from| &system.names[from]);
        let filter = &system.config.peers[to.place].export;
        let mistake = match (expected, actual) {
            _ if expected == actual => return Ok(()),
            (Some(path), None) if path.len() > SURELY_FITS => return Ok(()),
            (Some(path), None) if !filter.is_empty() => Mistake::symptom(
                "a route not passed on",
                filter_words("export", name, filter, prefix, path),
            ),
            (Some(_), None) => Mistake::symptom(
                "a route not passed on",
                "a peer hears of each best route that the rules let through: all of them when the \
                 peering comes up, and then each change",
            ),
            (Some(_), Some(_)) => Mistake::symptom(
                "an outdated announcement",
                "a peer hears the path of the best route, and hears anew when any of it changes",
            ),
            (None, Some(path))
                if export == Some(Err(Bar::Valley))
                    && best.is_some_and(|best| path.ends_with(&best.path)) =>
            {
                Mistake::cause(LEAK, valley_words(source, name))
            }
            (None, _) if best.is_none() => Mistake::symptom(
                "a missing withdrawal",
                "it has no route, so its peers must be told",
            ),
            (None, _) => Mistake::symptom(
                "a missing withdrawal",
                format!("its best route is not for {name}, so the one before must be withdrawn"),
            ),
        };
        let [right, wrong] = [expected, actual].map(|path| match path {
            Some(path) => format!("{name} is offered {}", path_state(path)),
            None => format!("{name} is offered no route"),
        });
        Err(Slip::new(ROUTES, mistake, right, wrong))
    }
}
