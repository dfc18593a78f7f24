//! Sends and receives whole BGP messages on a non-blocking TCP connection.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::os::fd::AsFd;

use nix::poll::{PollFd, PollFlags};
use routelab_protocol::bgp::{HEADER_BYTES, Message};

/// The maximum number of bytes read in one step, so that a flood of data cannot delay the timers.
const MAX_READ_BYTES: u64 = 1 << 20;
/// The connection is closed if more than this many bytes are waiting to be sent.
const MAX_UNSENT_BYTES: usize = 16 << 20;

pub(super) struct Stream {
    socket: TcpStream,
    received: Vec<u8>,
    unsent: VecDeque<u8>,
}

impl Stream {
    pub fn new(socket: TcpStream) -> io::Result<Self> {
        socket.set_nonblocking(true)?;
        socket.set_nodelay(true)?;
        Ok(Self { socket, received: Vec::new(), unsent: VecDeque::new() })
    }

    pub fn poll_fd(&self) -> PollFd<'_> {
        let writing = if self.unsent.is_empty() { PollFlags::empty() } else { PollFlags::POLLOUT };
        PollFd::new(self.socket.as_fd(), PollFlags::POLLIN | writing)
    }

    /// Appends the complete messages that have arrived. They are appended even if the connection
    /// has ended and an error is returned.
    pub fn receive(&mut self, messages: &mut Vec<Vec<u8>>) -> io::Result<()> {
        let read = (&self.socket).take(MAX_READ_BYTES).read_to_end(&mut self.received);
        split_messages(&mut self.received, messages);
        match read {
            Ok(length) if (length as u64) < MAX_READ_BYTES => {
                Err(io::Error::other("the peer closed it"))
            }
            Err(error) if error.kind() != ErrorKind::WouldBlock => Err(error),
            _ => self.flush(),
        }
    }

    pub fn send(&mut self, message: &[u8]) -> io::Result<()> {
        self.unsent.extend(message);
        if self.unsent.len() > MAX_UNSENT_BYTES {
            return Err(io::Error::other("the peer does not read"));
        }
        self.flush()
    }

    fn flush(&mut self) -> io::Result<()> {
        while !self.unsent.is_empty() {
            match self.socket.write(self.unsent.as_slices().0) {
                Ok(written) => drop(self.unsent.drain(..written)),
                Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

impl Drop for Stream {
    /// Discards unread bytes. Closing a socket with unread bytes resets the connection, and the
    /// peer could then lose the last NOTIFICATION.
    fn drop(&mut self) {
        let _ = self.socket.shutdown(Shutdown::Write);
        let _ = io::copy(&mut (&self.socket).take(MAX_READ_BYTES), &mut io::sink());
    }
}

/// Moves the complete messages from `received` to `messages`. An invalid header is passed on as a
/// message, so that the speaker can answer with a NOTIFICATION. The bytes after an invalid header
/// are discarded.
fn split_messages(received: &mut Vec<u8>, messages: &mut Vec<Vec<u8>>) {
    let mut rest = &received[..];
    while let Some(header) = rest.first_chunk::<HEADER_BYTES>() {
        let Ok(length) = Message::length(header) else {
            messages.push(header.to_vec());
            return received.clear();
        };
        let Some((message, after)) = rest.split_at_checked(length) else { break };
        messages.push(message.to_vec());
        rest = after;
    }
    received.drain(..received.len() - rest.len());
}

#[cfg(test)]
mod tests {
    use routelab_protocol::bgp::Open;

    use super::*;

    #[test]
    fn messages_are_whole_however_the_stream_is_cut() {
        let open = Message::Open(Open::new(65001, 90, [1, 1, 1, 1].into())).encode();
        let sent = [open, Message::Keepalive.encode(), vec![0; HEADER_BYTES]];
        for size in 1..80 {
            let (mut received, mut messages) = (Vec::new(), Vec::new());
            for part in sent.concat().chunks(size) {
                received.extend(part);
                split_messages(&mut received, &mut messages);
            }
            assert_eq!(messages, sent);
        }
    }
}
