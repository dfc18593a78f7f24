//! The loop that runs a router as a process: it reads frames from stdin and answers on stdout.

use std::fs::File;
use std::io::{self, BufRead, Read, Write};
use std::os::fd::AsFd;

use routelab_protocol::wire::{Wire, binary, json};
use routelab_protocol::{Hello, StepInput, StepOutput};

use crate::router::Started;

/// Runs a router on the JSON or binary wire until stdin is closed. `start` creates the router from
/// the first frame, the [`Hello`].
pub fn serve(wire: Wire, start: impl FnOnce(&Hello) -> Started) -> io::Result<()> {
    if wire == Wire::Classic {
        return Err(io::Error::other("the classic wire is served by link_state::serve_classic"));
    }
    let mut input = io::stdin().lock();
    // `Stdout` is line-buffered, and would split a binary frame at each newline byte.
    let mut output = File::from(io::stdout().as_fd().try_clone_to_owned()?);

    let Some(frame) = read_frame(wire, &mut input)? else { return Ok(()) };
    let hello = if wire == Wire::Json { json::decode(&frame) } else { binary::decode(&frame) };
    let hello: Hello = hello.map_err(io::Error::other)?;
    let mut router = start(&hello).map_err(io::Error::other)?;
    // The answer to the hello frame is empty. It shows that the router is ready.
    write_frame(wire, &StepOutput::default(), &mut output)?;

    while let Some(frame) = read_frame(wire, &mut input)? {
        let step = if wire == Wire::Json { json::decode(&frame) } else { binary::decode(&frame) };
        let step: StepInput = step.map_err(io::Error::other)?;
        write_frame(wire, &router.step(&step), &mut output)?;
    }
    Ok(())
}

/// Reads the next frame: one line of JSON, or the bytes that follow a binary length prefix.
/// Returns `None` at the end of the input.
fn read_frame(wire: Wire, input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    if input.fill_buf()?.is_empty() {
        return Ok(None);
    }
    let mut frame = Vec::new();
    if wire == Wire::Json {
        input.read_until(b'\n', &mut frame)?;
    } else {
        let mut prefix = [0; binary::PREFIX_BYTES];
        input.read_exact(&mut prefix)?;
        let length = binary::frame_length(&prefix).unwrap_or_default();
        input.take(length as u64).read_to_end(&mut frame)?;
    }
    Ok(Some(frame))
}

fn write_frame(wire: Wire, answer: &StepOutput, output: &mut impl Write) -> io::Result<()> {
    let mut frame = Vec::new();
    let encoded = match wire {
        Wire::Json => json::encode(answer, &mut frame),
        _ => binary::encode(answer, &mut frame),
    };
    encoded.map_err(io::Error::other)?;
    output.write_all(&frame)
}
