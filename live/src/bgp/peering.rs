//! Manages the TCP connection to one peer, and reconnects when the connection ends. The speaker
//! sees each new connection as its link coming up.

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
use crate::transport::NetworkActivity;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// Cease, Administrative Shutdown (RFC 4486).
const SHUTDOWN: (u8, u8) = (6, 2);

/// One configured peer, and the state of the connection to that peer.
pub(super) struct Peering {
    pub peer: PeerConfig,
    port: u16,
    /// The time between connection attempts. `None` if the peer opens the connection.
    retry: Option<Duration>,
    state: ConnectionState,
    /// The error of the last failed attempt. The same error is not reported twice in a row.
    last_error: String,
}

enum ConnectionState {
    /// No connection. The next attempt is at this time.
    Waiting(Instant),
    /// A connection attempt in progress, with its deadline.
    Connecting(Socket, Instant),
    Open(Stream),
    /// The connection has ended for this reason. The speaker gets the link-down event in the next
    /// step, after the last messages of the connection.
    Ended(String),
}

impl Peering {
    pub fn new(peer: PeerConfig, port: u16, retry: Option<Duration>) -> Self {
        Self {
            peer,
            port,
            retry,
            state: ConnectionState::Waiting(Instant::now()),
            last_error: String::new(),
        }
    }

    pub fn poll_fd(&self) -> Option<PollFd<'_>> {
        match &self.state {
            ConnectionState::Connecting(socket, _) => {
                Some(PollFd::new(socket.as_fd(), PollFlags::POLLOUT))
            }
            ConnectionState::Open(stream) => Some(stream.poll_fd()),
            ConnectionState::Waiting(_) | ConnectionState::Ended(_) => None,
        }
    }

    /// Advances the connection's state, and adds any messages and events to `activity`.
    pub fn receive_activity(&mut self, activity: &mut NetworkActivity) {
        let PeerConfig { router: peer, link, address, .. } = self.peer;
        let next_attempt = Instant::now() + self.retry.unwrap_or_default();
        let attempt =
            match std::mem::replace(&mut self.state, ConnectionState::Waiting(next_attempt)) {
                ConnectionState::Waiting(until)
                    if self.retry.is_some() && until <= Instant::now() =>
                {
                    self.start_connecting()
                }
                ConnectionState::Waiting(until) => Ok(ConnectionState::Waiting(until)),
                ConnectionState::Connecting(socket, until) => {
                    self.check_attempt(socket, until, activity)
                }
                ConnectionState::Open(stream) => Ok(self.receive(stream, activity)),
                ConnectionState::Ended(reason) => {
                    activity.input.events.push(Event::LinkDown { link, peer });
                    activity.changes.push(Change::Link { link, up: false });
                    activity
                        .event_texts
                        .push(format!("the connection with {address} has ended: {reason}"));
                    return;
                }
            };
        match attempt {
            Ok(state) => self.state = state,
            Err(error) if error.to_string() == self.last_error => {}
            Err(error) => {
                self.last_error = error.to_string();
                let port = self.port;
                activity
                    .warnings
                    .push(format!("cannot connect to {address}:{port}: {error}; will retry"));
            }
        }
    }

    /// Accepts a connection from the peer, unless a connection exists already (RFC 4271, section
    /// 6.8).
    pub fn accept(&mut self, socket: TcpStream, activity: &mut NetworkActivity) {
        if matches!(self.state, ConnectionState::Waiting(_))
            && let Ok(state) = self.on_connected(socket, activity)
        {
            self.state = state;
        }
    }

    pub fn send(&mut self, message: &[u8]) {
        let ConnectionState::Open(stream) = &mut self.state else { return };
        if let Err(error) = stream.send(message) {
            self.state = ConnectionState::Ended(error.to_string());
        } else if let Some(notification) = as_notification(message) {
            self.state = ConnectionState::Ended(format!("sent {notification}"));
        }
    }

    pub fn close(&mut self) {
        self.send(&Message::Notification(Notification::new(SHUTDOWN)).encode());
    }

    fn start_connecting(&self) -> io::Result<ConnectionState> {
        let socket = Socket::new(Domain::IPV4, Type::STREAM, None)?;
        socket.set_nonblocking(true)?;
        // Connect from the address that the speaker announces as its NEXT_HOP.
        socket.bind(&SocketAddrV4::new(self.peer.local_address, 0).into())?;
        match socket.connect(&SocketAddrV4::new(self.peer.address, self.port).into()) {
            Err(error) if error.raw_os_error() != Some(Errno::EINPROGRESS as i32) => Err(error),
            _ => Ok(ConnectionState::Connecting(socket, Instant::now() + CONNECT_TIMEOUT)),
        }
    }

    fn check_attempt(
        &mut self,
        socket: Socket,
        until: Instant,
        activity: &mut NetworkActivity,
    ) -> io::Result<ConnectionState> {
        match socket.take_error()? {
            Some(error) => Err(error),
            None if socket.peer_addr().is_ok() => self.on_connected(socket.into(), activity),
            None if until <= Instant::now() => Err(io::ErrorKind::TimedOut.into()),
            None => Ok(ConnectionState::Connecting(socket, until)),
        }
    }

    fn on_connected(
        &mut self,
        socket: TcpStream,
        activity: &mut NetworkActivity,
    ) -> io::Result<ConnectionState> {
        let PeerConfig { router: peer, link, address, .. } = self.peer;
        let stream = Stream::new(socket)?;
        self.last_error.clear();
        activity.input.events.push(Event::LinkUp(Attachment { link, peer, cost: 1 }));
        activity.changes.push(Change::Link { link, up: true });
        activity.event_texts.push(format!("connected with {address}"));
        Ok(ConnectionState::Open(stream))
    }

    fn receive(&self, mut stream: Stream, activity: &mut NetworkActivity) -> ConnectionState {
        let (from, link, mut messages) = (self.peer.router, Some(self.peer.link), Vec::new());
        let received = stream.receive(&mut messages);
        for message in messages {
            let notification = as_notification(&message);
            activity.input.inbox.push(Incoming { from, link, body: message.into() });
            if let Some(notification) = notification {
                return ConnectionState::Ended(format!("received {notification}"));
            }
        }
        received.map_or_else(
            |error| ConnectionState::Ended(error.to_string()),
            |()| ConnectionState::Open(stream),
        )
    }
}

fn as_notification(message: &[u8]) -> Option<Notification> {
    match Message::decode(message) {
        Ok(Message::Notification(notification)) => Some(notification),
        _ => None,
    }
}
