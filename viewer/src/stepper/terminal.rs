//! Takes over the real terminal, and restores it however the stepper ends.

use std::ops::ControlFlow;
use std::time::Duration;
use std::{io, thread};

use ratatui::crossterm::event::{self, Event, KeyEventKind};
use ratatui::crossterm::{cursor, execute};
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use super::state::Stepper;

pub(super) fn drive(mut stepper: Stepper, in_colour: bool) -> io::Result<()> {
    let mut signals = Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM])?;
    thread::spawn(move || {
        for signal in &mut signals {
            // Hold the lock, so that no frame is drawn over the shell's screen.
            let _screen = io::stdout().lock();
            restore();
            let _ = emulate_default_handler(signal);
        }
    });
    // This also sets a hook that restores the terminal before a panic message is printed.
    let ended = ratatui::try_init().and_then(|mut terminal| {
        loop {
            // Draw only when no key is waiting, so that a held key does not build up a backlog.
            if !event::poll(Duration::ZERO)? {
                terminal.draw(|frame| stepper.draw(frame, in_colour))?;
            }
            if let Event::Key(key) = event::read()?
                && key.kind != KeyEventKind::Release
                && stepper.press(key) == ControlFlow::Break(())
            {
                return Ok(());
            }
        }
    });
    restore();
    ended
}

fn restore() {
    // Errors are ignored, because the terminal may be gone.
    let _ = (ratatui::try_restore(), execute!(io::stdout(), cursor::Show));
}
