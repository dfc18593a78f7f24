//! After convergence, checks a speaker's table and advertisements against the routes that it
//! received. RIB means routing information base.

use std::collections::BTreeSet;

use routelab_central::describe;
use routelab_judge::explanation::Mistake;
use routelab_judge::findings::Criterion;
use routelab_protocol::{Cost, Dest, Prefix, Route};
use routelab_scenario::Scenario;

use super::criteria::{ROUTES, ROWS};
use super::error::SpeakerError;
use super::messages::{IGNORED_FILTER, LEAK, LOOP, describe_valley};
use super::session::Session;
use super::speaker::{Choice, Path, Rejection, Speaker, describe_filter, describe_path};

/// A longer path may not fit in a message, and then it is not sent (RFC 4271 §9.2).
const MAX_SAFE_PATH_LENGTH: usize = 1000;
const STALE: &str = "a stale route";
const OWN: &str = "its own prefix";

pub(super) struct Ribs<'a> {
    pub scenario: &'a Scenario,
    pub speaker: &'a Speaker,
    pub sessions: &'a [Session],
    /// The criterion being checked. `ROUTES` accepts a row with the right next hop and a wrong
    /// cost.
    pub criterion: Criterion,
}

impl Ribs<'_> {
    /// Checks the table and the advertisements. If `mrai_is_running`, an UPDATE may still be
    /// waiting for the minimum route advertisement interval, so only the table is checked.
    pub fn check(&self, table: &[Route], mrai_is_running: bool) -> Result<(), SpeakerError> {
        let mut prefixes = self.speaker.own.clone();
        for route in table {
            let Dest::Prefix(prefix) = route.dest else {
                let mistake =
                    Mistake::symptom("an unknown destination", "BGP routes lead to prefixes");
                return Err(SpeakerError::new(
                    ROUTES,
                    mistake,
                    "no such row",
                    format!("a row for {}", route.dest),
                ));
            };
            prefixes.insert(prefix);
        }
        let connections = self.sessions.iter().filter_map(Session::established);
        prefixes.extend(connections.flat_map(|connection| {
            connection.adj_rib_in.keys().chain(connection.adj_rib_out.keys())
        }));
        self.check_each(prefixes, table, mrai_is_running)
    }

    fn check_each(
        &self,
        prefixes: BTreeSet<Prefix>,
        table: &[Route],
        mrai_is_running: bool,
    ) -> Result<(), SpeakerError> {
        let mut rows = table.iter().peekable();
        for prefix in prefixes {
            let best = self.speaker.choose(prefix, self.offers(prefix));
            let expected = best.as_ref().map(|best| self.speaker.row(prefix, best));
            let actual = rows.next_if(|row| row.dest == Dest::Prefix(prefix));
            let next_hop = |row: Option<&Route>| row.and_then(|row| row.next_hop);
            let forwards_rightly = expected.is_some()
                && next_hop(actual) == next_hop(expected.as_ref())
                && actual.is_none_or(|row| row.other_hops.is_empty());
            if actual != expected.as_ref() && (self.criterion == ROWS || !forwards_rightly) {
                let [right, wrong] =
                    [expected.as_ref(), actual].map(|route| describe::route(self.scenario, route));
                let mut mistake = self.wrong_choice(prefix, best.as_ref(), actual);
                if let Some(best) = best.as_ref().filter(|_| !mistake.is_cause) {
                    mistake.evidence += &self.hint(prefix, best);
                }
                return Err(SpeakerError::new(self.criterion, mistake, right, wrong).about(prefix));
            }
            for session in self.sessions.iter().filter(|_| !mrai_is_running) {
                self.check_advertised(session, prefix, best.as_ref())
                    .map_err(|error| error.about(prefix))?;
            }
        }
        Ok(())
    }

    fn offers(&self, prefix: Prefix) -> impl Iterator<Item = (usize, Path)> {
        let offer = move |session: &Session| {
            Some((session.index, session.established()?.adj_rib_in.get(&prefix)?.clone()))
        };
        self.sessions.iter().filter_map(offer)
    }

    /// A hint about what may have kept the speaker from storing its best route.
    fn hint(&self, prefix: Prefix, best: &Choice) -> String {
        let Some(from) = best.from else { return String::new() };
        let (name, filter) = (&self.speaker.names[from], &self.speaker.config.peers[from].import);
        if !filter.is_empty() {
            format!(
                "; of {name}'s route, {}",
                describe_filter("import", name, filter, prefix, &best.path)
            )
        } else if self.sessions[from].established().is_some_and(|session| session.has_batched) {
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
        let (speaker, peers) = (self.speaker, &self.speaker.config.peers);
        let offer =
            |from: usize, path: &Path| format!("{}'s {}", speaker.names[from], describe_path(path));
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
            self.sessions.iter().filter(|session| peers[session.index].router == hop).peekable();
        if with_hop.peek().is_none() {
            let evidence = format!("{name} is no peer; a next hop is a peer's `router`");
            return Mistake::symptom("a next hop that is not a neighbour", evidence);
        } else if with_hop.all(|session| session.established().is_none()) {
            let evidence =
                format!("the session with {name} is closed, and its routes went with it");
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
        // A row whose cost differs from this path's length comes from an older route.
        let is_latest = path.len() as Cost == actual.cost;
        let rank = match speaker.rank(from, prefix, &path) {
            Err(_) if !is_latest => {
                let evidence =
                    format!("{taken} may not be used, but it still replaces {name}'s last route");
                return Mistake::symptom(STALE, evidence);
            }
            Err(Rejection::Loop) => {
                let evidence =
                    format!("{taken} holds this AS; it still replaces {name}'s last one");
                return Mistake::cause(LOOP, evidence);
            }
            Err(_) => {
                let rule = describe_filter("import", &name, &peers[from].import, prefix, &path);
                return Mistake::cause(IGNORED_FILTER, format!("it uses {taken}, but {rule}"));
            }
            Ok(rank) => rank,
        };
        let better = best.filter(|(other, _)| *other != from).and_then(|(other, path)| {
            Some((offer(other, path), speaker.rank(other, prefix, path).ok()?))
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

    fn check_advertised(
        &self,
        to: &Session,
        prefix: Prefix,
        best: Option<&Choice>,
    ) -> Result<(), SpeakerError> {
        let Some(connection) = to.established() else { return Ok(()) };
        let (speaker, name) = (self.speaker, &self.speaker.names[to.index]);
        // The peer rejects a path that contains its own AS, so such a path counts as no route.
        let counts = |path: &&Path| !path.contains(&speaker.config.peers[to.index].asn);
        let export = best.map(|best| speaker.export(to.index, prefix, best));
        let expected = export.as_ref().and_then(|result| result.as_ref().ok()).filter(counts);
        let actual = connection.adj_rib_out.get(&prefix).filter(counts);
        let source = best.and_then(|choice| choice.from).map_or("", |from| &speaker.names[from]);
        let filter = &speaker.config.peers[to.index].export;
        let mistake = match (expected, actual) {
            _ if expected == actual => return Ok(()),
            (Some(path), None) if path.len() > MAX_SAFE_PATH_LENGTH => return Ok(()),
            (Some(path), None) if !filter.is_empty() => Mistake::symptom(
                "a route not passed on",
                describe_filter("export", name, filter, prefix, path),
            ),
            (Some(_), None) => Mistake::symptom(
                "a route not passed on",
                "a peer hears of each best route that the rules let through: all of them when the \
                 session comes up, and then each change",
            ),
            (Some(_), Some(_)) => Mistake::symptom(
                "an outdated announcement",
                "a peer hears the path of the best route, and hears anew when any of it changes",
            ),
            (None, Some(path))
                if export == Some(Err(Rejection::Valley))
                    && best.is_some_and(|best| path.ends_with(&best.path)) =>
            {
                Mistake::cause(LEAK, describe_valley(source, name))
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
            Some(path) => format!("{name} is offered {}", describe_path(path)),
            None => format!("{name} is offered no route"),
        });
        Err(SpeakerError::new(ROUTES, mistake, right, wrong))
    }
}
