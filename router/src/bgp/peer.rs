//! The finite state machine of the session with one peer (section 8).
//!
//! The simulator has links but no TCP, so BGP messages take over the job of opening and closing a
//! connection. An OPEN opens a connection. A NOTIFICATION or a link failure closes the connection.
//! Two OPENs that cross on the link open the same connection, so connection collisions (section
//! 6.8) cannot happen.
//!
//! Three rules let two speakers recover when they disagree about the state of their connection:
//!
//! - Until the peer's OPEN arrives, its KEEPALIVEs and UPDATEs belong to an old connection, and are
//!   ignored.
//! - A second OPEN is answered with a NOTIFICATION, never with an OPEN. A NOTIFICATION is never
//!   answered.
//! - A speaker without a connection waits before it sends a new OPEN. During the wait, the messages
//!   of the old connection leave the link.
//!
//! When the speaker runs over real TCP, its settings have no `connect_retry_us`. Each new
//! connection is then reported as a link that comes up, and no messages of an old connection can
//! arrive.

use routelab_protocol::Outgoing;
use routelab_protocol::bgp::{Capability, Config, Message, Notification, Open, PeerConfig, Update};

use super::types::{PeerIndex, SECOND, Time};

/// The hold time that is used until one has been negotiated: the "large value" of section 8.2.2.
const LARGE_HOLD_TIME: Time = 240 * SECOND;

/// The position of the Type field in the message header (section 4.1).
const TYPE_OFFSET: usize = 18;

/// The states of section 8.2.2. Connect is omitted, because an OPEN can be sent as soon as the link
/// is up.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum SessionState {
    /// There is no connection, and the speaker is not trying to open one.
    #[default]
    Idle,
    /// There is no connection. The speaker tries again when the ConnectRetryTimer expires.
    Active,
    /// The speaker has sent its OPEN, and is waiting for the peer's OPEN.
    OpenSent,
    /// The speaker has accepted the peer's OPEN, and is waiting for a KEEPALIVE.
    OpenConfirm,
    /// The two speakers can exchange UPDATEs.
    Established,
}

/// A result of the state machine that affects the routing information bases.
pub(super) enum SessionEvent {
    /// The session has entered state Established.
    Established,
    /// A valid UPDATE has arrived.
    Update(Update),
    /// The session has left state Established.
    Closed,
}

/// The settings, the current time and the outbox, as one peer's state machine needs them.
pub(super) struct Context<'a> {
    local: &'a Config,
    remote: &'a PeerConfig,
    now: Time,
    outbox: &'a mut Vec<Outgoing>,
}

impl<'a> Context<'a> {
    pub fn new(
        local: &'a Config,
        peer: PeerIndex,
        now: Time,
        outbox: &'a mut Vec<Outgoing>,
    ) -> Self {
        Self { local, remote: &local.peers[peer], now, outbox }
    }

    fn send(&mut self, message: Message) {
        let PeerConfig { router, link, .. } = *self.remote;
        let body = message.encode().into();
        self.outbox.push(Outgoing { to: Some(router), link: Some(link), body });
    }

    fn send_open(&mut self) {
        let Config { asn, hold_s, identifier, .. } = *self.local;
        self.send(Message::Open(Open::new(asn, hold_s, identifier)));
    }

    /// The time at which a timer expires if it starts now and runs for `duration`.
    fn after(&self, duration: Time) -> Time {
        self.now.saturating_add(duration)
    }

    fn is_over_tcp(&self) -> bool {
        self.local.connect_retry_us.is_none()
    }
}

/// The state of the session with one peer.
#[derive(Default)]
pub(super) struct Peer {
    pub state: SessionState,
    /// The negotiated hold time in seconds, or `None` before the peer's OPEN has been accepted.
    pub hold_s: Option<u16>,
    /// The reason why the last connection closed, for the viewers.
    pub last_error: String,
    link_is_up: bool,
    /// When the ConnectRetryTimer or the HoldTimer expires. The state decides which of the two
    /// runs.
    deadline: Option<Time>,
    /// When the KeepaliveTimer expires.
    keepalive_at: Option<Time>,
}

impl Peer {
    pub fn is_established(&self) -> bool {
        self.state == SessionState::Established
    }

    fn has_connection(&self) -> bool {
        !matches!(self.state, SessionState::Idle | SessionState::Active)
    }

    pub fn next_timer(&self) -> Option<Time> {
        [self.deadline, self.keepalive_at].into_iter().flatten().min()
    }

    /// Opens a new connection. Any old connection is already broken, so it gets no NOTIFICATION.
    pub fn on_link_up(&mut self, context: &mut Context) -> Option<SessionEvent> {
        self.link_is_up = true;
        let event = self.close(context);
        self.connect(context);
        event
    }

    pub fn on_link_down(&mut self, context: &mut Context) -> Option<SessionEvent> {
        self.link_is_up = false;
        if self.has_connection() {
            self.last_error = "the link went down".to_owned();
        }
        self.close(context)
    }

    /// Handles the expiry of the ConnectRetryTimer or the HoldTimer.
    pub fn check_deadline(&mut self, context: &mut Context) -> Option<SessionEvent> {
        if self.deadline.is_none_or(|deadline| context.now < deadline) {
            return None;
        }
        match self.state {
            SessionState::Active | SessionState::OpenSent if !context.is_over_tcp() => {
                self.connect(context);
                None
            }
            // The HoldTimer has expired (section 6.5).
            _ => {
                self.close_with_error(Notification::new(Notification::HOLD_TIMER_EXPIRED), context)
            }
        }
    }

    /// Handles one message from the peer.
    pub fn on_message(&mut self, bytes: &[u8], context: &mut Context) -> Option<SessionEvent> {
        use SessionState::{Established, OpenConfirm, OpenSent};

        let decoded = Message::decode(bytes);
        if !self.has_connection() {
            // Without TCP, the peer's OPEN opens a connection. All other messages are ignored.
            if let Ok(Message::Open(open)) = decoded
                && !context.is_over_tcp()
            {
                context.send_open();
                return self.on_open(&open, context);
            }
            return None;
        }
        let message = match decoded {
            Ok(message) => message,
            Err(error) => return self.close_with_error(error, context),
        };
        match (self.state, message) {
            (_, Message::Notification(error)) => {
                self.last_error = format!("received {error}");
                self.close(context)
            }
            (OpenSent, Message::Open(open)) => self.on_open(&open, context),
            // The message belongs to an old connection.
            (OpenSent, _) if !context.is_over_tcp() => None,
            (OpenConfirm, Message::Keepalive) => {
                self.restart_hold_timer(context);
                self.state = Established;
                Some(SessionEvent::Established)
            }
            (Established, Message::Keepalive) => {
                self.restart_hold_timer(context);
                None
            }
            (Established, Message::Update(update)) => self.on_update(update, context),
            _ => self.on_unexpected_message(bytes, context),
        }
    }

    /// Sends an UPDATE. Like a KEEPALIVE, an UPDATE shows the peer that this speaker is alive.
    pub fn send_update(&mut self, update: Update, context: &mut Context) {
        context.send(Message::Update(update));
        self.restart_keepalive_timer(context);
    }

    pub fn send_keepalive_if_due(&mut self, context: &mut Context) {
        if self.keepalive_at.is_some_and(|due| due <= context.now) {
            context.send(Message::Keepalive);
            self.restart_keepalive_timer(context);
        }
    }

    fn connect(&mut self, context: &mut Context) {
        context.send_open();
        self.state = SessionState::OpenSent;
        self.deadline =
            Some(context.after(context.local.connect_retry_us.unwrap_or(LARGE_HOLD_TIME)));
    }

    /// Checks the peer's OPEN (section 6.2), and confirms it with a KEEPALIVE.
    fn on_open(&mut self, open: &Open, context: &mut Context) -> Option<SessionEvent> {
        let Some(asn) = open.four_byte_as() else {
            // The NOTIFICATION's data is the capability that the peer lacks (RFC 5492, section 5).
            let required = Capability::four_byte_as(context.local.asn).encode();
            let error = Notification::with(Notification::UNSUPPORTED_CAPABILITY, &required);
            return self.close_with_error(error, context);
        };
        if asn != context.remote.asn {
            return self.close_with_error(Notification::new(Notification::BAD_PEER_AS), context);
        }
        // The hold time is the smaller of the two proposed values (section 4.2).
        self.hold_s = Some(open.hold_s.min(context.local.hold_s));
        self.state = SessionState::OpenConfirm;
        self.deadline = Some(context.after(self.hold_time().unwrap_or(LARGE_HOLD_TIME)));
        context.send(Message::Keepalive);
        self.restart_keepalive_timer(context);
        None
    }

    fn on_update(&mut self, update: Update, context: &mut Context) -> Option<SessionEvent> {
        // The AS path must begin with the AS of the peer that sends it (section 6.3).
        if let Some(attributes) = &update.attributes
            && attributes.as_path.numbers().first() != Some(&context.remote.asn)
        {
            return self
                .close_with_error(Notification::new(Notification::MALFORMED_AS_PATH), context);
        }
        self.restart_hold_timer(context);
        Some(SessionEvent::Update(update))
    }

    /// Reports a Finite State Machine Error (section 6.6). The subcode names the state, and the
    /// data is the type of the unexpected message (RFC 6608).
    fn on_unexpected_message(
        &mut self,
        bytes: &[u8],
        context: &mut Context,
    ) -> Option<SessionEvent> {
        let code = match self.state {
            SessionState::OpenSent => Notification::UNEXPECTED_IN_OPEN_SENT,
            SessionState::OpenConfirm => Notification::UNEXPECTED_IN_OPEN_CONFIRM,
            _ => Notification::UNEXPECTED_IN_ESTABLISHED,
        };
        let message_type = bytes.get(TYPE_OFFSET..=TYPE_OFFSET).unwrap_or_default();
        self.close_with_error(Notification::with(code, message_type), context)
    }

    /// Sends a NOTIFICATION and closes the connection.
    fn close_with_error(
        &mut self,
        error: Notification,
        context: &mut Context,
    ) -> Option<SessionEvent> {
        self.last_error = format!("sent {error}");
        context.send(Message::Notification(error));
        self.close(context)
    }

    /// Closes the connection, and starts the ConnectRetryTimer if a new attempt is possible.
    fn close(&mut self, context: &Context) -> Option<SessionEvent> {
        let was_established = self.is_established();
        match context.local.connect_retry_us {
            Some(connect_retry) if self.link_is_up => {
                self.state = SessionState::Active;
                self.deadline = Some(context.after(connect_retry));
            }
            _ => {
                self.state = SessionState::Idle;
                self.deadline = None;
            }
        }
        self.hold_s = None;
        self.keepalive_at = None;
        was_established.then_some(SessionEvent::Closed)
    }

    /// The negotiated hold time. Returns `None` for a hold time of zero, which turns off both the
    /// HoldTimer and the KeepaliveTimer (sections 4.4 and 8.2.2).
    fn hold_time(&self) -> Option<Time> {
        self.hold_s.filter(|&seconds| seconds > 0).map(|seconds| Time::from(seconds) * SECOND)
    }

    fn restart_hold_timer(&mut self, context: &Context) {
        self.deadline = self.hold_time().map(|hold_time| context.after(hold_time));
    }

    /// The KeepaliveTimer runs for one third of the hold time (section 10). It has no jitter, so
    /// that every run of a scenario gives the same result.
    fn restart_keepalive_timer(&mut self, context: &Context) {
        self.keepalive_at = self.hold_time().map(|hold_time| context.after(hold_time / 3));
    }
}
