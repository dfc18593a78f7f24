//! A story for people to read.

use std::iter::once;

use routelab_protocol::Step;
use routelab_text::{columns, count, excerpt};

use super::{Row, Story};

const SHOWN_ROWS: usize = 20;
const SHOWN_SWINGS: usize = 24;

impl Story {
    /// A table with a row for each step that had events.
    pub fn table(&self, step_us: u64) -> String {
        let heading = ["step", "event", "settled after", "messages", "loops", "black holes"];
        let rows = self.settling.iter().take(SHOWN_ROWS).map(|row| row.cells(step_us));
        let mut text = "\nSettling\n".to_owned()
            + &columns(once(heading.map(str::to_owned).to_vec()).chain(rows));
        let more = self.settling.len().saturating_sub(SHOWN_ROWS) as u64 + self.rows_left_out;
        if more > 0 {
            let (loops, holes) = (count(self.loops, "loop"), count(self.black_holes, "black hole"));
            text += &format!("  and {more} more; in all {loops} and {holes}\n");
        }
        text
    }

    /// The changes that repeat; empty if the routes did not oscillate.
    pub fn oscillation(&self) -> String {
        let Some(cycle) = &self.cycle else { return String::new() };
        let rows = cycle.changes.iter().take(SHOWN_SWINGS).map(|it| {
            vec![
                format!("step {}", it.step),
                format!("{} to {}", it.router, it.dest),
                it.route.clone(),
            ]
        });
        let period = count(cycle.period, "step");
        let mut text = format!("\nThe routes oscillate: these changes repeat every {period}\n");
        text += &columns(rows);
        if let more @ 1.. = cycle.changes.len().saturating_sub(SHOWN_SWINGS) {
            text += &format!("  and {more} more, which --json lists\n");
        }
        text
    }
}

impl Row {
    fn cells(&self, step_us: u64) -> Vec<String> {
        let mut event = excerpt(self.events.first().map_or("", String::as_str), 60);
        if let more @ 1.. = self.events.len().saturating_sub(1) {
            event += &format!(", and {more} more");
        }
        let settled = self.settled_after.map_or("not settled".to_owned(), |steps| match steps {
            0 => "at once".to_owned(),
            _ => format!("{} ({})", count(steps, "step"), time(steps, step_us)),
        });
        let counts = [self.messages, self.loops, self.black_holes].map(|it| it.to_string());
        [self.step.to_string(), event, settled].into_iter().chain(counts).collect()
    }
}

fn time(steps: Step, step_us: u64) -> String {
    let micros = steps as f64 * step_us as f64;
    let mut units = [(1e6, "s"), (1e3, "ms")].into_iter();
    let (size, unit) = units.find(|(size, _)| micros >= *size).unwrap_or((1.0, "µs"));
    format!("{} {unit}", (micros / size * 1000.0).round() / 1000.0)
}
