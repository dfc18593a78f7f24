//! Runs the reference router on the classic wire, whose frames are a C struct of a fixed size.
//!
//! The classic wire delivers messages and events one frame at a time. This module collects them
//! until a `RUN_STEP` frame arrives, and then passes them to the router as one step. The payload of
//! a frame between two routers is the message's JSON text.

use std::io::{self, Read, Write};

use routelab_protocol::link_state::Message;
use routelab_protocol::wire::classic::{self, FRAME_BYTES, Header, kind};
use routelab_protocol::{Attachment, Body, Event, Hello, Incoming, Outgoing, RouterId, StepInput};

use super::router::start;

// The first number of an event's text gives the type of the event.
const EVENT_JOIN: u32 = 1;
const EVENT_LINK_UP: u32 = 2;
const EVENT_LINK_DOWN: u32 = 3;
const EVENT_PACKET: u32 = 4;

/// Runs router `id` on the classic wire, until it receives an `EXIT` frame or an unknown frame.
pub fn serve_classic(id: RouterId, mut input: impl Read, mut output: impl Write) -> io::Result<()> {
    let mut router = start(&Hello { id, ..Hello::default() }).map_err(io::Error::other)?;
    let mut next_input = StepInput { step: -1, ..StepInput::default() };
    let mut routes = Vec::new();
    let mut frame = [0; FRAME_BYTES];
    let mut answer = Vec::new();
    let control_header = |kind| Header { sender: id.cast_signed(), ..Header::of(kind) };

    // Router 0 exists from the start, and begins by reporting that it is ready.
    if id == 0 {
        control_header(kind::STEP_DONE).encode(&[], &mut answer);
    }
    loop {
        output.write_all(&answer)?;
        answer.clear();
        input.read_exact(&mut frame)?;
        let Some((header, payload)) = Header::split(&frame) else { continue };
        let text = classic::payload_text(payload).unwrap_or_default();
        match header.kind {
            kind::LSA | kind::REQUEST | kind::REPLY | kind::DATA => {
                let from = header.sender.cast_unsigned();
                next_input.inbox.push(Incoming { from, link: None, body: Body::Json(text.into()) });
            }
            kind::EVENT => {
                // The event that adds this router to the network also sets the router's clock.
                if header.add == 1 {
                    next_input.step = i64::from(header.time) + 1;
                }
                next_input.events.extend(parse_event(id, text));
            }
            kind::SEND_TABLE => {
                let header = Header { time: next_input.step as i32, ..control_header(kind::TABLE) };
                header.encode(&classic::encode_table(id, &routes), &mut answer);
                next_input.step += 1;
            }
            kind::RUN_STEP => {
                let step_output = router.step(&next_input);
                routes = step_output.routes.unwrap_or(routes);
                for Outgoing { to, body, .. } in step_output.send {
                    if let (Some(to), Some(message)) = (to, Message::decode(&body)) {
                        let header = message.header(next_input.step, id, to);
                        header.encode(body.as_bytes(), &mut answer);
                    }
                }
                control_header(kind::STEP_DONE).encode(&[], &mut answer);
                next_input.inbox.clear();
                next_input.events.clear();
            }
            _ => return Ok(()),
        }
    }
}

/// Parses a line of the event file, as received by router `id`. The classic wire has no link ids
/// and this router does not use them, so every link gets the id 0.
fn parse_event(id: RouterId, line: &str) -> Option<Event> {
    let numbers: Vec<u32> = line.split_whitespace().map_while(|word| word.parse().ok()).collect();
    let link_to = |peer, cost: u32| Attachment { link: 0, peer, cost: cost.into() };
    let other_end = |a, b| if a == id { b } else { a };
    match numbers[..] {
        [EVENT_JOIN, _router, _link_count, ref links @ ..] => {
            let (pairs, _) = links.as_chunks();
            let links = pairs.iter().map(|&[peer, cost]| link_to(peer, cost)).collect();
            Some(Event::Join { links })
        }
        [EVENT_LINK_UP, a, b, cost] => Some(Event::LinkUp(link_to(other_end(a, b), cost))),
        [EVENT_LINK_DOWN, a, b] => Some(Event::LinkDown { link: 0, peer: other_end(a, b) }),
        [EVENT_PACKET, _source, target] => Some(Event::Packet { target }),
        _ => None,
    }
}
