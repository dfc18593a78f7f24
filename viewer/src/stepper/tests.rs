use insta::assert_snapshot;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::crossterm::event::KeyCode;
use ratatui::style::Color;

use super::state::Stepper;
use crate::snapshot::Position;
use crate::snapshot::{Timeline, sample};
use crate::subject::Subject;

fn code(key: char) -> KeyCode {
    match key {
        '\n' => KeyCode::Enter,
        '\t' => KeyCode::Tab,
        '⎋' => KeyCode::Esc,
        '⇟' => KeyCode::PageDown,
        '↓' => KeyCode::Down,
        letter => KeyCode::Char(letter),
    }
}

/// The terminal after these keys, with a frame drawn before each as in real use.
fn played(
    subject: &Subject,
    keys: &str,
    (width, height): (u16, u16),
    in_colour: bool,
) -> TestBackend {
    let timeline = Timeline::new(subject);
    let mut stepper = Stepper::open(&timeline, &Position::default()).unwrap();
    let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
    terminal.draw(|frame| stepper.draw(frame, in_colour)).unwrap();
    for key in keys.chars() {
        assert!(stepper.press(code(key).into()).is_continue());
        terminal.draw(|frame| stepper.draw(frame, in_colour)).unwrap();
    }
    // Drawn afresh, since a test terminal keeps old text behind a wide character.
    let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
    terminal.draw(|frame| stepper.draw(frame, in_colour)).unwrap();
    terminal.backend().clone()
}

fn screen(subject: &Subject, keys: &str) -> String {
    played(subject, keys, (80, 24), false).to_string()
}

/// The step and the router's name after these keys.
fn place(subject: &Subject, keys: &str) -> (i64, String) {
    let timeline = Timeline::new(subject);
    let mut stepper = Stepper::open(&timeline, &Position::default()).unwrap();
    assert!(keys.chars().all(|key| stepper.press(code(key).into()).is_continue()));
    (stepper.snapshot.step, stepper.router.name)
}

#[test]
fn screens() {
    let run = sample::subject(3);
    assert_snapshot!("start", screen(&run, ""));
    assert_snapshot!("changes_far_down_long_tables", screen(&run, "r"));
    assert_snapshot!("crash", screen(&run, "e]"));
    assert_snapshot!("message", screen(&run, "3j\n"));
    assert_snapshot!("help", screen(&run, "?"));
    assert_snapshot!("first_difference", screen(&sample::judged(), ""));
    assert_snapshot!("picking_among_500", screen(&sample::subject(500), "pr250\np49↓"));
    assert_snapshot!("narrow", played(&run, "r", (44, 10), false).to_string());
}

#[test]
fn keys_lead_where_the_help_says() {
    let run = sample::subject(3);
    for (keys, step, router) in [
        ("ll", 50, "Oslo"),
        ("llh", 40, "Oslo"),
        ("h", 0, "Oslo"),
        (">l", 3_000_500, "Oslo"),
        ("><", 0, "Oslo"),
        ("g45\n", 45, "Oslo"),
        ("g45\nh", 40, "Oslo"),
        ("g1.5s\n", 1500, "Oslo"),
        ("g45⎋", 0, "Oslo"),
        ("ee", 3_000_500, "Oslo"),
        (">E", 50, "Oslo"),
        ("c", 40, "東京"),
        ("cc", 50, "東京"),
        ("r", 2_000_000, "Oslo"),
        ("rR", 0, "Oslo"),
        ("d", 0, "Oslo"),
        ("/10.71.0.0/16\nd", 2_000_000, "Oslo"),
        ("]/10.1.0.0/16\ndd", 50, "東京"),
        ("]n", 40, "東京"),
        ("]v", 50, "Oslo"),
        ("vv", 2_000_000, "Oslo"),
        ("[[", 0, "東京"),
        ("]pOSL\n", 0, "Oslo"),
        ("3m", 40, "東京"),
        ("3mm", 0, "Oslo"),
        ("3jm", 0, "Oslo"),
    ] {
        assert_eq!(place(&run, keys), (step, router.to_owned()), "after {keys:?}");
    }
    assert_eq!(place(&sample::judged(), "[>f"), (45, "東京".to_owned()));
}

#[test]
fn the_screen_answers_each_key() {
    let run = sample::subject(3);
    for (keys, text) in [
        ("g-7\n", "there is no step -7: the run has steps 0 to 3000500"),
        ("pOlso\n", "did you mean \"Oslo\"?"),
        ("d", "no change in its route to 10.0.0.0/16 after this step"),
        ("f", "start with --judge"),
        ("3jm", "never arrived"),
        (">]", "Router 東京: restarts"),
        (">", "CUT: the trace ends here"),
        ("tl", "6 peers: 1"),
        ("z⇟⇟", ">+ 10.38.0.0/16"),
        ("3L", "[due in 40]"),
    ] {
        let screen = screen(&run, keys);
        assert!(screen.contains(text), "no {text:?} after {keys:?}:\n{screen}");
    }
}

#[test]
fn any_size_is_drawn_and_holds_only_text() {
    let run = sample::judged();
    for size in [(0, 0), (1, 1), (3, 4), (9, 30), (60, 15), (200, 5)] {
        let terminal = played(&run, "[<3\n⇟L⎋z\t⇟\t⇟Lt⎋?⇟⎋pxx\np↓⇟\ng1234567890123⎋[", size, true);
        let cells = &terminal.buffer().content;
        assert!(cells.iter().all(|cell| !cell.symbol().contains(char::is_control)), "{size:?}");
    }
}

#[test]
fn colour_can_be_left_out() {
    let has_colour = |in_colour| {
        let terminal = played(&sample::judged(), "", (80, 24), in_colour);
        terminal
            .buffer()
            .content
            .iter()
            .any(|cell| (cell.fg, cell.bg) != (Color::Reset, Color::Reset))
    };
    assert!(has_colour(true) && !has_colour(false));
}
