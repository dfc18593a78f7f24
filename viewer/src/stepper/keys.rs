//! The key bindings and their help text.

use std::ops::ControlFlow;

use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::pane::{Pane, PaneKind};
use super::question::Question;
use super::state::{Stepper, around};
use crate::snapshot::sections::{self, LineStyle, Section};
use crate::snapshot::{Direction, Goal};

const HELP: &str = "\
Move       → ←  l h     next or previous step; idle steps are skipped
           Home End     the first step, the last (also < >)
           g            go to a step, or to a time such as 40s
Run until  e            an event           (a capital letter runs backwards)
           c            a route changes, at any router
           r            a route of this router changes
           d            its route to the destination under the cursor changes
           /            name that destination, if it is not in the table
           n            this router does anything
           v            a violation, a lost message or a failure
           f            the first difference from --golden or --judge
Routers    ] [  p       next or previous router; pick one by name
Panes      Tab  1-6     choose a pane
           ↑ ↓  k j     scroll (also PgUp PgDn); H L sideways
           Enter  z     open a message or enlarge the pane; Esc closes
           m            follow a message to its sender or receiver
           t T          the router's next or previous debugging table
Quit       q  Ctrl-C
Rows       + new   ~ changed   - gone   ! not as expected
Routers    * routes changed   · message in or out  ! error     (not running)";

/// Columns that one key scrolls sideways.
const SCROLL_COLUMNS: isize = 16;

impl Stepper<'_> {
    /// Handles a key. Returns `Break` when the user quits.
    pub fn press(&mut self, key: KeyEvent) -> ControlFlow<()> {
        self.notice = None;
        if key.modifiers.contains(KeyModifiers::CONTROL) {
            let quits = matches!(key.code, KeyCode::Char('c' | 'd'));
            return if quits { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        }
        if self.prompt.is_some() {
            self.type_key(key.code);
            return ControlFlow::Continue(());
        }
        let router = self.router.id;
        match key.code {
            KeyCode::Char('q' | '?') | KeyCode::Esc | KeyCode::Enter if self.page.is_some() => {
                self.page = None;
            }
            KeyCode::Char('q') => return ControlFlow::Break(()),
            KeyCode::Char('?') | KeyCode::F(1) => self.open_help(),
            KeyCode::Esc => self.is_zoomed = false,
            KeyCode::Enter if self.message_at_cursor().is_some() => self.open_message(),
            KeyCode::Enter | KeyCode::Char('z') => self.is_zoomed ^= true,
            KeyCode::Right | KeyCode::Char('l' | ' ') => self.next_step(Direction::Forward),
            KeyCode::Left | KeyCode::Char('h') => self.next_step(Direction::Back),
            KeyCode::Home | KeyCode::Char('<') => self.go(self.timeline.first(), router),
            KeyCode::End | KeyCode::Char('>' | 'G') => self.go(self.timeline.last(), router),
            KeyCode::Char('g' | ':') => self.ask(Question::Step),
            KeyCode::Char('p') => self.ask(Question::Router),
            KeyCode::Char('/') => self.ask(Question::Dest),
            KeyCode::Char('f') => self.go_to_difference(),
            KeyCode::Char('m') => self.follow_message(),
            KeyCode::Char(']') => self.next_router(Direction::Forward),
            KeyCode::Char('[') => self.next_router(Direction::Back),
            KeyCode::Tab => self.next_pane(Direction::Forward),
            KeyCode::BackTab => self.next_pane(Direction::Back),
            KeyCode::Char(digit @ '1'..='6') => self.choose_pane(digit as usize - '1' as usize),
            KeyCode::Down | KeyCode::Char('j') => self.scroll(|_| 1),
            KeyCode::Up | KeyCode::Char('k') => self.scroll(|_| -1),
            KeyCode::PageDown => self.scroll(|page| page),
            KeyCode::PageUp => self.scroll(|page| -page),
            KeyCode::Char('L') => self.pane_in_use().scroll_sideways(SCROLL_COLUMNS),
            KeyCode::Char('H') => self.pane_in_use().scroll_sideways(-SCROLL_COLUMNS),
            KeyCode::Char(letter) => self.press_two_way(letter),
            _ => {}
        }
        ControlFlow::Continue(())
    }

    /// Handles the letters that move forwards, and backwards as capitals.
    fn press_two_way(&mut self, letter: char) {
        let way = if letter.is_uppercase() { Direction::Back } else { Direction::Forward };
        let router = self.router.id;
        match letter.to_ascii_lowercase() {
            'e' => self.run_until(way, Goal::Event, "event"),
            'c' => self.run_until(way, Goal::AnyRoute, "route changes"),
            'r' => self.run_until(way, Goal::RouteOf(router), "route of this router changes"),
            'n' => self.run_until(way, Goal::Activity(router), "activity of this router"),
            'v' => self.run_until(way, Goal::Trouble, "violation, lost message or failure"),
            'd' => self.run_until_dest_changes(way),
            't' => self.next_table(way),
            _ => self.set_notice(format!("{letter} does nothing here: ? lists the keys")),
        }
    }

    fn pane_in_use(&mut self) -> &mut Pane {
        self.page.as_mut().unwrap_or(&mut self.panes[self.focus])
    }

    fn scroll(&mut self, lines: impl Fn(isize) -> isize) {
        let pane = self.pane_in_use();
        pane.scroll(lines(pane.height.max(1).cast_signed()));
        if self.page.is_none() && self.focus == PaneKind::Routes {
            self.dest = self.dest_at_cursor();
        }
    }

    fn next_pane(&mut self, direction: Direction) {
        self.choose_pane(around(self.focus as usize, PaneKind::ALL.len(), direction));
    }

    fn choose_pane(&mut self, place: usize) {
        (self.focus, self.page) = (PaneKind::ALL[place], None);
    }

    fn open_message(&mut self) {
        let scenario = self.snapshot.scenario();
        self.page = self
            .message_at_cursor()
            .map(|history| Pane::page(sections::message(scenario, history)));
    }

    fn open_help(&mut self) {
        let mut help = Section::titled("Keys");
        HELP.lines().for_each(|line| help.add_line(LineStyle::Plain, line));
        self.page = Some(Pane::page(help));
    }

    /// The key hints for the current state, most important first.
    pub fn hints(&self) -> &'static [&'static str] {
        if self.page.is_some() {
            &["Esc close", "↑↓ scroll"]
        } else if self.message_at_cursor().is_some() {
            &[
                "? help",
                "q quit",
                "←→ step",
                "[] router",
                "Tab pane",
                "Enter open",
                "m follow",
                "z enlarge",
            ]
        } else if self.is_zoomed {
            &[
                "? help",
                "q quit",
                "Esc all panes",
                "←→ step",
                "[] router",
                "↑↓ scroll",
                "HL sideways",
            ]
        } else {
            &[
                "? help",
                "q quit",
                "←→ step",
                "[] router",
                "Tab pane",
                "g go to",
                "e event",
                "c change",
                "f difference",
                "p pick",
                "t table",
                "Enter enlarge",
            ]
        }
    }
}
