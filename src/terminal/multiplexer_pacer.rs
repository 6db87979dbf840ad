//! Pacing for the link between a multiplexer and the real terminal.
//!
//! A recent tmux forwards a query for a colour of the palette, and the answer to the pane that asked. That changes no
//! setting and counts as no key, so it is tried first. Otherwise a [`ReplyRelay`] is opened, where that does no harm.

use std::env;
use std::time::{Duration, Instant};

use super::multiplexer::{Multiplexer, ReplyRelay, SHORT_LINGER};
use super::pacer::{LossyPacer, Queries};

/// The time between attempts to open a relay, and between those to have a palette query forwarded.
const RELAY_RETRY: Duration = Duration::from_millis(500);
const PALETTE_RETRY: Duration = Duration::from_secs(3);
/// How long after the user's last key a relay is used in a session that locks itself. Its answers count as keys.
const IDLE_AFTER: Duration = Duration::from_secs(2);
/// After this long without an answer, the user is told why the picture is slow.
const WARN_AFTER: Duration = Duration::from_secs(3);
/// How long a relay swallows the answers that a stalled link holds up.
const LONG_LINGER: Duration = Duration::from_secs(15);

/// The way by which queries reach the real terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Route {
    /// A palette query is to be tried.
    Untried,
    /// A palette query has gone. If tmux answers the query after it first, the terminal's answer will never come.
    Trying,
    Palette,
    Relay,
}

/// Why the real terminal is not asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Obstacle {
    /// No terminal shows the pane.
    Hidden,
    /// `RASTR_MULTIPLEXER=leave`, or the user's own `allow-passthrough off`.
    Forbidden,
    /// Answers would resize the window, or get error messages.
    OtherClients,
    /// Answers would keep the session from locking itself.
    Idle,
    /// The terminal is local and gets only cells, which tmux drops by itself if it falls behind.
    Local,
    /// The answers come from a further multiplexer, which hides the link in its turn.
    FurtherMultiplexer,
}

/// A pacer whose queries pass through tmux or screen.
pub(super) struct MultiplexerPacer {
    multiplexer: Multiplexer,
    byte_rate: Option<u32>,
    may_change_settings: bool,
    route: Route,
    obstacle: Option<Obstacle>,
    pacer: LossyPacer,
    relay: Option<ReplyRelay>,
    next_relay_try: Instant,
    last_palette_try: Instant,
    /// Whether the user has switched passthrough off. `None` until that has mattered.
    is_forbidden: Option<bool>,
    /// The round-trip time, if it has shown that these terminals are local.
    local_round_trip: Option<Duration>,
    /// The answers to the oldest query so far. By a relay, every attached terminal answers each query.
    answers: usize,
    last_heard: Instant,
    pub last_key: Instant,
    /// Whether images are sent, which tmux queues without limit.
    pub sends_images: bool,
    /// Whether the pane has gone, so that silence says nothing of the link.
    pub is_pane_gone: bool,
}

impl MultiplexerPacer {
    pub fn new(multiplexer: Multiplexer, byte_rate: Option<u32>, may_change_settings: bool, now: Instant) -> Self {
        let route = if multiplexer.is_screen() { Route::Relay } else { Route::Untried };
        Self {
            multiplexer,
            byte_rate,
            may_change_settings,
            route,
            obstacle: None,
            pacer: LossyPacer::new(byte_rate, route != Route::Relay, now),
            relay: None,
            next_relay_try: now,
            last_palette_try: now,
            is_forbidden: None,
            local_round_trip: None,
            answers: 0,
            last_heard: now,
            last_key: now,
            sends_images: false,
            is_pane_gone: false,
        }
    }

    /// The link's pacer. `None` where the link needs none.
    pub fn pacer(&self) -> Option<&LossyPacer> {
        (!self.multiplexer.is_control_mode() && self.obstacle != Some(Obstacle::Local)).then_some(&self.pacer)
    }

    /// The round-trip time to the real terminal. `None` until that has answered.
    pub fn round_trip(&self) -> Option<Duration> {
        self.pacer.round_trip().or(self.local_round_trip.filter(|_| self.obstacle == Some(Obstacle::Local)))
    }

    /// Whether tmux may redraw the whole pane for each update, as it does for synchronized output. Only a local link
    /// has room for that, and tmux drops images while a redraw is pending.
    pub fn has_room_for_redraws(&self) -> bool {
        self.pacer().is_none() || self.pacer.is_local() && !self.sends_images
    }

    /// Whether tmux holds its own answers back behind the terminal's, so that asking it would measure nothing new.
    pub fn delays_own_answers(&self) -> bool {
        matches!(self.route, Route::Trying | Route::Palette) && self.obstacle.is_none()
    }

    /// Takes in the multiplexer's new state, and starts again if other terminals are attached.
    pub fn follow(&mut self, multiplexer: &Multiplexer, now: Instant) {
        let allows = |it: &Multiplexer| it.state().map(|state| state.allows_passthrough);
        if allows(multiplexer) != allows(&self.multiplexer) {
            self.is_forbidden = None;
        }
        if !self.multiplexer.has_same_clients(multiplexer) {
            (self.local_round_trip, self.last_heard) = (None, now);
            self.take_route(Route::Untried, now);
        }
        self.multiplexer = multiplexer.clone();
        self.update_obstacle(now);
    }

    fn take_route(&mut self, route: Route, now: Instant) {
        self.pacer.restart(self.byte_rate, now);
        self.pacer.is_numbered = route != Route::Relay;
        (self.route, self.answers) = (route, 0);
    }

    fn find_obstacle(&mut self, now: Instant) -> Option<Obstacle> {
        if !self.multiplexer.is_visible() {
            return Some(Obstacle::Hidden);
        }
        if self.route != Route::Relay {
            return None;
        }
        let Self { multiplexer, is_forbidden, .. } = self;
        let state = multiplexer.outermost().state();
        let is_forbidden =
            !self.may_change_settings || *is_forbidden.get_or_insert_with(|| multiplexer.forbids_passthrough());
        let refusal = match state {
            _ if is_forbidden => Some(Obstacle::Forbidden),
            Some(state) if !state.takes_keys => Some(Obstacle::OtherClients),
            _ => None,
        };
        // GNU screen must go on asking, since it does not report a new terminal.
        let is_measured_local = self.local_round_trip.is_some() && state.is_some();
        if is_measured_local && multiplexer.hides_another() && env::var_os("SSH_CONNECTION").is_some() {
            Some(Obstacle::FurtherMultiplexer)
        } else if !self.sends_images && (is_measured_local || refusal.is_some() && multiplexer.is_on_desktop()) {
            Some(Obstacle::Local)
        } else {
            let is_idle = state.is_some_and(|state| state.locks_when_idle) && now > self.last_key + IDLE_AFTER;
            refusal.or(is_idle.then_some(Obstacle::Idle))
        }
    }

    fn update_obstacle(&mut self, now: Instant) {
        let obstacle = self.find_obstacle(now);
        if obstacle != self.obstacle {
            let is_idle = obstacle == Some(Obstacle::Idle);
            self.pacer.restart(if is_idle { Some(self.pacer.unchecked_rate() as u32) } else { self.byte_rate }, now);
            if matches!(self.obstacle, Some(Obstacle::Hidden | Obstacle::Idle | Obstacle::Local)) {
                self.last_heard = now;
            }
            (self.obstacle, self.answers) = (obstacle, 0);
            if self.route == Route::Trying {
                self.route = Route::Untried;
            }
        }
        let is_needless = match self.obstacle {
            None if self.route == Route::Relay => {
                self.relay.as_ref().is_some_and(|relay| !relay.has_route_through(&self.multiplexer))
            }
            None => self.route == Route::Palette,
            Some(Obstacle::Local | Obstacle::FurtherMultiplexer | Obstacle::Forbidden) => true,
            Some(_) => false,
        };
        if is_needless {
            // Only a terminal that is still attached can answer.
            let is_attached = self.route != Route::Relay || self.obstacle.is_some();
            self.close_relay(if is_attached && self.pacer.awaits_answer() { SHORT_LINGER } else { Duration::ZERO });
        }
    }

    fn close_relay(&mut self, linger: Duration) {
        if let Some(relay) = self.relay.take() {
            relay.close(linger);
        }
    }

    /// Counts a message against the link, with queries where they are of use.
    pub fn record_message(&mut self, message: &mut Vec<u8>) {
        let now = Instant::now();
        // One answer may have come too late, on a link that was busy.
        let has_no_route = self.route == Route::Relay && self.relay.is_none() && self.obstacle != Some(Obstacle::Local);
        if has_no_route && !self.multiplexer.is_screen() && now > self.last_palette_try + PALETTE_RETRY {
            self.take_route(Route::Untried, now);
        }
        self.update_obstacle(now);
        if self.route == Route::Relay && self.obstacle.is_none() && self.relay.is_none() && self.next_relay_try <= now {
            self.relay = ReplyRelay::open(&self.multiplexer);
            self.next_relay_try = Instant::now() + RELAY_RETRY;
        }
        let Queries { before, after } = self.pacer.record_message(message.len(), self.asks(), Instant::now());
        let query = |number: u8| match &self.relay {
            Some(relay) if self.route == Route::Relay => relay.query.clone().into_bytes(),
            _ => format!("\x1b]4;{number};?\x1b\\").into_bytes(),
        };
        message.splice(..0, before.into_iter().flat_map(query));
        message.extend(after.into_iter().flat_map(query));
        if self.route == Route::Untried && before.is_some() {
            (self.route, self.last_palette_try) = (Route::Trying, now);
        }
    }

    fn asks(&self) -> bool {
        self.obstacle.is_none() && (self.route != Route::Relay || self.relay.is_some())
    }

    /// The time when an empty message should be sent, to carry a query.
    pub fn query_due(&self) -> Option<Instant> {
        self.pacer.query_due().filter(|_| self.asks())
    }

    /// Whether an empty message could tell more of the link, before the first picture.
    pub fn wants_ping(&self) -> bool {
        self.obstacle.is_none()
            && self.answers_due().is_none()
            && (self.round_trip().is_none() || self.pacer.may_be_local())
    }

    /// Takes the news that tmux has answered all that it was asked itself.
    pub fn note_own_answer(&mut self, now: Instant) {
        if self.route == Route::Trying {
            self.take_route(Route::Relay, now);
        }
    }

    /// Takes the terminal's answer to the palette query for the colour `number`.
    pub fn acknowledge_color(&mut self, number: u8, now: Instant) {
        if matches!(self.route, Route::Trying | Route::Palette) {
            self.pacer.acknowledge(Some(number), now);
            self.last_heard = now;
            if self.pacer.is_answered_in_time() {
                self.route = Route::Palette;
            }
        }
    }

    /// Takes an answer that came by the relay's binding, or else as keys for the pane in focus.
    pub fn acknowledge_relayed(&mut self, now: Instant) {
        if self.route != Route::Relay {
            return;
        }
        (self.last_heard, self.answers) = (now, self.answers + 1);
        if self.answers >= self.multiplexer.outermost().clients().len() || self.pacer.is_settling(now) {
            self.answers = 0;
            self.pacer.acknowledge(None, now);
        }
        if self.pacer.is_local() && self.local_round_trip.is_none() {
            self.local_round_trip = self.pacer.round_trip();
            self.update_obstacle(now);
        }
    }

    /// The deadline for the pending answers. `None` if none is pending.
    pub fn answers_due(&self) -> Option<Instant> {
        self.pacer.answers_due()
    }

    /// Why the rate is a guess, for `rastr doctor`. `None` if the link is measured, or needs no measuring.
    pub fn why_unmeasured(&self) -> Option<&'static str> {
        Some(match self.obstacle {
            _ if self.pacer().is_none() || self.round_trip().is_some() => return None,
            Some(Obstacle::Hidden | Obstacle::Idle | Obstacle::Local) => return None,
            Some(Obstacle::Forbidden) if !self.may_change_settings => "RASTR_MULTIPLEXER=leave",
            Some(Obstacle::Forbidden) => "you have switched allow-passthrough off",
            Some(Obstacle::OtherClients) => "asking would disturb the other terminals",
            Some(Obstacle::FurtherMultiplexer) => "a further multiplexer hides the link",
            None => "no reply through the multiplexer",
        })
    }

    /// Whether the rate has been a guess for so long that the user should be told.
    pub fn is_link_unmeasured(&self, now: Instant) -> bool {
        self.why_unmeasured().is_some() && self.byte_rate.is_none() && now > self.last_heard + WARN_AFTER
    }
}

impl Drop for MultiplexerPacer {
    fn drop(&mut self) {
        self.close_relay(match (self.pacer.awaits_answer(), self.is_pane_gone) {
            (false, _) => Duration::ZERO,
            (true, true) => SHORT_LINGER,
            (true, false) => LONG_LINGER,
        });
    }
}
