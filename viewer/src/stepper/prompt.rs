//! Asking for a step, a router or a destination.

use ratatui::crossterm::event::KeyCode;
use routelab_protocol::RouterId;

use super::pane::{Pane, PaneKind};
use super::question::{Prompt, Question};
use super::state::Stepper;
use crate::snapshot::sections::{LineStyle, Section};
use crate::snapshot::{describe, dest_named, router_named, step_named};

impl Stepper<'_> {
    pub fn ask(&mut self, question: Question) {
        self.prompt = Some(Prompt { question, typed: String::new(), choices: Vec::new() });
        self.page = None;
        self.list_routers();
    }

    pub fn type_key(&mut self, key: KeyCode) {
        let Some(prompt) = &mut self.prompt else { return };
        match (key, &mut self.page) {
            (KeyCode::Char(letter), _) => {
                prompt.typed.push(letter);
                self.list_routers();
            }
            (KeyCode::Backspace, _) => {
                prompt.typed.pop();
                self.list_routers();
            }
            (KeyCode::Down, Some(list)) => list.scroll(1),
            (KeyCode::Up, Some(list)) => list.scroll(-1),
            (KeyCode::PageDown, Some(list)) => list.scroll(list.height.cast_signed()),
            (KeyCode::PageUp, Some(list)) => list.scroll(-list.height.cast_signed()),
            (KeyCode::Esc, _) => (self.prompt, self.page) = (None, None),
            (KeyCode::Enter, _) => self.answer().unwrap_or_else(|why| self.set_notice(why)),
            _ => {}
        }
    }

    fn answer(&mut self) -> Result<(), String> {
        let (Some(prompt), list) = (self.prompt.take(), self.page.take()) else { return Ok(()) };
        let (scenario, typed) = (self.snapshot.scenario(), &prompt.typed);
        let (mut step, mut router) = (self.snapshot.step, self.router.id);
        match (prompt.question, list.and_then(|list| prompt.choices.get(list.cursor))) {
            (_, Some(&chosen)) => router = chosen,
            _ if typed.trim().is_empty() => {}
            (Question::Router, None) => router = router_named(scenario, typed)?,
            (Question::Step, None) => step = step_named(self.timeline, typed)?,
            (Question::Dest, None) => {
                let dest = dest_named(scenario, typed)?;
                (self.dest, self.focus) = (Some(dest), PaneKind::Routes);
                let name = scenario.dest_name(dest);
                self.set_notice(format!("d runs until the route to {name} changes, D runs back"));
            }
        }
        self.go(step, router);
        Ok(())
    }

    /// Lists the routers whose names contain the typed text, with what each did in this step.
    fn list_routers(&mut self) {
        let Some(prompt) =
            self.prompt.as_mut().filter(|prompt| prompt.question == Question::Router)
        else {
            return;
        };
        let (snapshot, scenario) = (&self.snapshot, self.snapshot.scenario());
        let typed = prompt.typed.trim().to_lowercase();
        let found =
            scenario.routers.iter().filter(|router| router.name.to_lowercase().contains(&typed));
        prompt.choices = found.map(|router| router.id).collect();
        let row = |&id: &RouterId| {
            let counts = snapshot.turn(id).map_or([0; 3], |turn| {
                [turn.inbox.len(), turn.sent.len(), turn.updated.len() + turn.withdrawn.len()]
            });
            let mut cells =
                vec![scenario.router_name(id), describe::status(snapshot.status(id)).to_owned()];
            cells.extend(
                counts.map(|count| if count == 0 { String::new() } else { count.to_string() }),
            );
            (LineStyle::Plain, cells)
        };
        let heading = ["router", "status", "inbox", "sent", "routes changed"].map(str::to_owned);
        let title = format!("Routers: {}", prompt.choices.len());
        let rows = prompt.choices.iter().map(row).collect();
        let mut list = Pane::list(Section::table(title, Some(heading.into()), rows));
        let likeliest = router_named(scenario, &prompt.typed).ok();
        let likeliest = likeliest.or(typed.is_empty().then_some(self.router.id));
        list.cursor = prompt.choices.iter().position(|&id| Some(id) == likeliest).unwrap_or(0);
        self.page = Some(list);
    }
}
