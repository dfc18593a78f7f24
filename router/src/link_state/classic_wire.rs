//! The reference router as the course's `ruter` program. A message's payload is its JSON.

use std::io::{self, Read, Write};

use routelab_protocol::link_state::Message;
use routelab_protocol::wire::classic::{self, FRAME_BYTES, Header, kind};
use routelab_protocol::{Attachment, Body, Event, Hello, Incoming, Outgoing, RouterId, StepInput};

/// Serves router `id` on the classic wire, until it is told to exit.
pub fn serve_classic(id: RouterId, mut input: impl Read, mut output: impl Write) -> io::Result<()> {
    let mut router = super::start(&Hello { id, ..Hello::default() }).map_err(io::Error::other)?;
    let mut pending = StepInput { step: -1, ..StepInput::default() };
    let mut routes = Vec::new();
    let mut frame = [0; FRAME_BYTES];
    let mut answer = Vec::new();
    let control = |kind| Header { sender: id.cast_signed(), ..Header::of(kind) };

    if id == 0 {
        control(kind::STEP_DONE).encode(&[], &mut answer);
    }
    loop {
        output.write_all(&answer)?;
        answer.clear();
        input.read_exact(&mut frame)?;
        let Some((header, payload)) = Header::split(&frame) else { continue };
        let text = classic::payload_text(payload).unwrap_or_default();
        match header.kind {
            kind::LSA..=kind::DATA => {
                let from = header.sender.cast_unsigned();
                pending.inbox.push(Incoming { from, link: None, body: Body::Json(text.into()) });
            }
            kind::EVENT => {
                if header.add == 1 {
                    pending.step = i64::from(header.time) + 1;
                }
                pending.events.extend(parse_event(id, text));
            }
            kind::SEND_TABLE => {
                let header = Header { time: pending.step as i32, ..control(kind::TABLE) };
                header.encode(&classic::encode_table(id, &routes), &mut answer);
                pending.step += 1;
            }
            kind::RUN_STEP => {
                let result = router.step(&pending);
                routes = result.routes.unwrap_or(routes);
                for Outgoing { to, body, .. } in result.send {
                    if let (Some(to), Some(message)) = (to, Message::of(&body)) {
                        message.header(pending.step, id, to).encode(body.as_bytes(), &mut answer);
                    }
                }
                control(kind::STEP_DONE).encode(&[], &mut answer);
                pending.inbox.clear();
                pending.events.clear();
            }
            _ => return Ok(()),
        }
    }
}

/// This wire has no link ids, and the router needs none.
fn parse_event(id: RouterId, line: &str) -> Option<Event> {
    let numbers: Vec<u32> = line.split_whitespace().map_while(|word| word.parse().ok()).collect();
    let link = |peer, cost: u32| Attachment { link: 0, peer, cost: cost.into() };
    let other = |a, b| if a == id { b } else { a };
    Some(match numbers[..] {
        [1, _, _, ref pairs @ ..] => Event::Join {
            links: pairs.as_chunks().0.iter().map(|&[peer, cost]| link(peer, cost)).collect(),
        },
        [2, a, b, cost] => Event::LinkUp(link(other(a, b), cost)),
        [3, a, b] => Event::LinkDown { link: 0, peer: other(a, b) },
        [4, _, target] => Event::Packet { target },
        _ => return None,
    })
}
