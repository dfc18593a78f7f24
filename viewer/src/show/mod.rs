//! One step of a run for scripts, as text or JSON.

mod json;
#[cfg(test)]
mod tests;
mod text;
mod versions;

use routelab_protocol::{RouterId, Step};

use crate::snapshot::Position;
use crate::snapshot::{Snapshot, Timeline, unknown};
use crate::subject::Subject;

/// The part of a run that is to be shown.
pub struct Selection<'a> {
    timeline: Timeline<'a>,
    step: Step,
    /// `None` selects every router.
    router: Option<RouterId>,
    table: Option<String>,
}

impl<'a> Selection<'a> {
    /// Selects `place`. If `table` is given, only that debugging table is shown. The default step
    /// is the one in which the run first went wrong, or else the last.
    ///
    /// The error names what is unknown, and suggests a close match.
    pub fn new(
        subject: &'a Subject,
        place: &Position,
        table: Option<&str>,
    ) -> Result<Self, String> {
        let timeline = Timeline::new(subject);
        let (step, router) = place.resolve(&timeline)?;
        let step = step.or(timeline.first_wrong().map(|(step, _)| step)).unwrap_or(timeline.last());
        let mut selection = Self { timeline, step, router, table: None };
        selection.table = table.map(|name| selection.table_named(name)).transpose()?;
        Ok(selection)
    }

    fn table_named(&self, name: &str) -> Result<String, String> {
        let recording = &self.timeline.subject.recording;
        let edits = self.routers().flat_map(|router| recording.table_edits(router));
        let mut known: Vec<_> = edits.map(|(_, edit)| edit.name.as_str()).collect();
        known.sort_unstable();
        known.dedup();
        let alike = || known.iter().find(|candidate| candidate.eq_ignore_ascii_case(name));
        match known.iter().find(|candidate| **candidate == name).or_else(alike) {
            Some(found) => Ok((*found).to_owned()),
            None if known.is_empty() => {
                Err("no table was recorded: a router shows its own under \"tables\" in its answers"
                    .to_owned())
            }
            None => Err(unknown("table", name, &known)),
        }
    }

    fn snapshot(&self) -> Snapshot<'_> {
        Snapshot::new(&self.timeline, self.step)
    }

    fn routers(&self) -> impl Iterator<Item = RouterId> {
        let all = self.timeline.subject.recording.scenario.routers.iter().map(|router| router.id);
        all.filter(|&id| self.router.is_none_or(|wanted| wanted == id))
    }

    fn wants_table(&self, name: &str) -> bool {
        self.table.as_ref().is_none_or(|wanted| wanted == name)
    }
}
