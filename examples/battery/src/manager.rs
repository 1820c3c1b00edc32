//! The firmware under test. Times are in milliseconds.

use crate::{Bug, Mode, Signals};

const BOOT: u64 = 200;
const PRECHARGE_LIMIT: u64 = 1500;
const CONTACTOR_REST: u64 = 1000;
const TRIP: u64 = 100;
const FRAME_PERIOD: u64 = 100;
const REQUEST_PERIOD: u64 = 2000;
const RETRY_AFTER: u64 = 40;

pub struct Manager {
    bug: Option<Bug>,
    mode_since: u64,
    may_close_at: u64,
    /// When all cells were last in range.
    cells_good_at: u64,
    /// The requests to the charger that are unanswered, and when the latest was sent.
    attempts: u8,
    requested_at: u64,
}

impl Manager {
    pub fn new(bug: Option<Bug>) -> Self {
        Self {
            bug,
            mode_since: 0,
            may_close_at: 0,
            cells_good_at: 0,
            attempts: 0,
            requested_at: 0,
        }
    }

    /// Reads the inputs, and sets the outputs.
    pub fn turn(&mut self, now: u64, s: &mut Signals) {
        self.talk_to_charger(now, s);
        let mode = match self.sees_danger(now, s) {
            true => Mode::Fault,
            false => self.next_mode(now, s),
        };
        if mode != s.mode {
            (s.mode, self.mode_since) = (mode, now);
        }
        s.contactor = matches!(mode, Mode::Drive | Mode::Charge);
        if s.contactor {
            self.may_close_at = now + CONTACTOR_REST + 2;
        }
        s.fan = s.temp > 45 || (s.fan && s.temp >= 40);
        s.frame = now % FRAME_PERIOD == FRAME_PERIOD - 1;
        if s.frame {
            s.alive = (s.alive + 1) % if self.has(Bug::ShortCounter) { 15 } else { 16 };
        }
    }

    fn has(&self, bug: Bug) -> bool {
        self.bug == Some(bug)
    }

    fn sees_danger(&mut self, now: u64, s: &Signals) -> bool {
        let watched = if self.has(Bug::ElevenCells) { 11 } else { 12 };
        if s.cell[..watched]
            .iter()
            .all(|it| (2800..=4250).contains(it))
        {
            self.cells_good_at = now;
        }
        now - self.cells_good_at >= TRIP || s.temp > 60 || s.amps.abs() > 300
    }

    fn next_mode(&self, now: u64, s: &Signals) -> Mode {
        let is_precharged = 100 * u32::from(s.bus) >= 95 * u32::from(s.pack);
        match s.mode {
            Mode::Boot if now >= BOOT => Mode::Idle,
            Mode::Idle if s.key || s.plug => Mode::Precharge,
            Mode::Precharge if now - self.mode_since > PRECHARGE_LIMIT => Mode::Fault,
            Mode::Precharge if is_precharged && now >= self.may_close_at => match s.plug {
                true => Mode::Charge,
                false => Mode::Drive,
            },
            Mode::Drive if !s.key => Mode::Idle,
            Mode::Charge if !s.plug => Mode::Idle,
            Mode::Charge if s.give_up || s.temp < 0 => Mode::Fault,
            Mode::Fault if s.reset => Mode::Idle,
            unchanged => unchanged,
        }
    }

    fn talk_to_charger(&mut self, now: u64, s: &mut Signals) {
        if s.reply {
            self.attempts = 0;
        }
        let allowed = if self.has(Bug::ExtraRetry) { 5 } else { 4 };
        let is_due = match self.attempts {
            0 => s.mode == Mode::Charge && now - self.requested_at >= REQUEST_PERIOD,
            _ => now - self.requested_at >= RETRY_AFTER,
        };
        s.give_up = is_due && self.attempts == allowed;
        s.request = is_due && !s.give_up;
        if is_due {
            self.attempts = if s.give_up { 0 } else { self.attempts + 1 };
            self.requested_at = now;
        }
    }
}
