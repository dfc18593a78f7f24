//! The loop that puts a router behind stdin and stdout.

use std::io::{self, BufRead, Read, Write};
use std::os::fd::AsFd;

use routelab_protocol::wire::{Wire, binary, json};
use routelab_protocol::{Hello, StepInput, StepOutput};

use crate::Started;

/// Serves the router that `start` makes on the JSON or binary wire, until stdin is closed.
pub fn serve(wire: Wire, start: impl FnOnce(&Hello) -> Started) -> io::Result<()> {
    if wire == Wire::Classic {
        return Err(io::Error::other("the classic wire is served by link_state::serve_classic"));
    }
    let mut input = io::stdin().lock();
    // `Stdout` would split a binary frame at each byte that happens to be a newline.
    let mut output = std::fs::File::from(io::stdout().as_fd().try_clone_to_owned()?);
    let mut frame = Vec::new();

    if !read_frame(wire, &mut input, &mut frame)? {
        return Ok(());
    }
    let hello = if wire == Wire::Json { json::decode(&frame) } else { binary::decode(&frame) };
    let mut router = start(&hello.map_err(io::Error::other)?).map_err(io::Error::other)?;
    let mut answer = StepOutput::default();
    loop {
        frame.clear();
        match wire {
            Wire::Json => json::encode(&answer, &mut frame),
            _ => binary::encode(&answer, &mut frame),
        }
        .map_err(io::Error::other)?;
        output.write_all(&frame)?;

        if !read_frame(wire, &mut input, &mut frame)? {
            return Ok(());
        }
        let step: Result<StepInput, _> =
            if wire == Wire::Json { json::decode(&frame) } else { binary::decode(&frame) };
        answer = router.step(&step.map_err(io::Error::other)?);
    }
}

/// Reads the next frame into `frame`; false at the end of the input.
fn read_frame(wire: Wire, input: &mut impl BufRead, frame: &mut Vec<u8>) -> io::Result<bool> {
    frame.clear();
    let ready = input.fill_buf()?;
    if ready.is_empty() {
        return Ok(false);
    }
    let whole = |length| ready.get(binary::PREFIX_BYTES..)?.get(..length);
    if wire == Wire::Json {
        input.read_until(b'\n', frame)?;
    } else if let Some(whole) = binary::frame_length(ready).and_then(whole) {
        frame.extend_from_slice(whole);
        input.consume(binary::PREFIX_BYTES + frame.len());
    } else {
        let mut prefix = [0; binary::PREFIX_BYTES];
        input.read_exact(&mut prefix)?;
        let length = binary::frame_length(&prefix).unwrap_or_default();
        input.take(length as u64).read_to_end(frame)?;
    }
    Ok(true)
}
