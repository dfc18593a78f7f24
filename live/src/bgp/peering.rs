//! The connections to one peer, one after another. To the speaker each is its link coming up.

use std::io;
use std::net::{SocketAddrV4, TcpStream};
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags};
use routelab_protocol::bgp::{Message, Notification, PeerConfig};
use routelab_protocol::{Attachment, Event, Incoming};
use routelab_scenario::Change;
use socket2::{Domain, Socket, Type};

use super::stream::Stream;
use crate::medium::News;

const CONNECT_PATIENCE: Duration = Duration::from_secs(10);
/// Cease, Administrative Shutdown (RFC 4486).
const SHUTDOWN: (u8, u8) = (6, 2);

pub(super) struct Peering {
    pub peer: PeerConfig,
    port: u16,
    /// None if it is the peer that connects.
    retry: Option<Duration>,
    state: State,
    /// Why the last attempt failed. The same reason is not given twice running.
    failure: String,
}

enum State {
    /// No connection. The next attempt is at this time.
    Waiting(Instant),
    /// An attempt, and when it is given up.
    Connecting(Socket, Instant),
    Open(Stream),
    /// It has ended for this reason. The speaker is told in the next step, after its last mail.
    Ended(String),
}

impl Peering {
    pub fn new(peer: PeerConfig, port: u16, retry: Option<Duration>) -> Self {
        Self { peer, port, retry, state: State::Waiting(Instant::now()), failure: String::new() }
    }

    pub fn poll_fd(&self) -> Option<PollFd<'_>> {
        match &self.state {
            State::Connecting(socket, _) => Some(PollFd::new(socket.as_fd(), PollFlags::POLLOUT)),
            State::Open(stream) => Some(stream.poll_fd()),
            State::Waiting(_) | State::Ended(_) => None,
        }
    }

    pub fn gather(&mut self, news: &mut News) {
        let PeerConfig { router: peer, link, address, .. } = self.peer;
        let next_attempt = Instant::now() + self.retry.unwrap_or_default();
        let attempt = match std::mem::replace(&mut self.state, State::Waiting(next_attempt)) {
            State::Waiting(until) if self.retry.is_some() && until <= Instant::now() => self.dial(),
            State::Waiting(until) => Ok(State::Waiting(until)),
            State::Connecting(socket, until) => self.check_attempt(socket, until, news),
            State::Open(stream) => Ok(self.receive(stream, news)),
            State::Ended(why) => {
                news.input.events.push(Event::LinkDown { link, peer });
                news.changes.push(Change::Link { link, up: false });
                news.happenings.push(format!("the connection with {address} has ended: {why}"));
                return;
            }
        };
        match attempt {
            Ok(state) => self.state = state,
            Err(error) if error.to_string() == self.failure => {}
            Err(error) => {
                self.failure = error.to_string();
                let port = self.port;
                news.warnings
                    .push(format!("cannot connect to {address}:{port}: {error}; will retry"));
            }
        }
    }

    /// Takes a connection that the peer has made, unless there is one already (6.8).
    pub fn accept(&mut self, socket: TcpStream, news: &mut News) {
        if matches!(self.state, State::Waiting(_))
            && let Ok(state) = self.begin(socket, news)
        {
            self.state = state;
        }
    }

    pub fn send(&mut self, message: &[u8]) {
        let State::Open(stream) = &mut self.state else { return };
        if let Err(error) = stream.send(message) {
            self.state = State::Ended(error.to_string());
        } else if let Some(notification) = as_notification(message) {
            self.state = State::Ended(format!("sent {notification}"));
        }
    }

    pub fn close(&mut self) {
        self.send(&Message::Notification(Notification::new(SHUTDOWN)).encode());
    }

    fn dial(&self) -> io::Result<State> {
        let socket = Socket::new(Domain::IPV4, Type::STREAM, None)?;
        socket.set_nonblocking(true)?;
        // From the address that the speaker gives as its NEXT_HOP.
        socket.bind(&SocketAddrV4::new(self.peer.local_address, 0).into())?;
        match socket.connect(&SocketAddrV4::new(self.peer.address, self.port).into()) {
            Err(error) if error.raw_os_error() != Some(Errno::EINPROGRESS as i32) => Err(error),
            _ => Ok(State::Connecting(socket, Instant::now() + CONNECT_PATIENCE)),
        }
    }

    fn check_attempt(
        &mut self,
        socket: Socket,
        until: Instant,
        news: &mut News,
    ) -> io::Result<State> {
        match socket.take_error()? {
            Some(error) => Err(error),
            None if socket.peer_addr().is_ok() => self.begin(socket.into(), news),
            None if until <= Instant::now() => Err(io::ErrorKind::TimedOut.into()),
            None => Ok(State::Connecting(socket, until)),
        }
    }

    fn begin(&mut self, socket: TcpStream, news: &mut News) -> io::Result<State> {
        let PeerConfig { router: peer, link, address, .. } = self.peer;
        let stream = Stream::new(socket)?;
        self.failure.clear();
        news.input.events.push(Event::LinkUp(Attachment { link, peer, cost: 1 }));
        news.changes.push(Change::Link { link, up: true });
        news.happenings.push(format!("connected with {address}"));
        Ok(State::Open(stream))
    }

    fn receive(&self, mut stream: Stream, news: &mut News) -> State {
        let (from, link, mut messages) = (self.peer.router, Some(self.peer.link), Vec::new());
        let received = stream.receive(&mut messages);
        for message in messages {
            let notification = as_notification(&message);
            news.input.inbox.push(Incoming { from, link, body: message.into() });
            if let Some(notification) = notification {
                return State::Ended(format!("received {notification}"));
            }
        }
        received.map_or_else(|error| State::Ended(error.to_string()), |()| State::Open(stream))
    }
}

fn as_notification(message: &[u8]) -> Option<Notification> {
    match Message::decode(message) {
        Ok(Message::Notification(notification)) => Some(notification),
        _ => None,
    }
}
