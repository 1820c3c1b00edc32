//! Embassy's clock, on SysTick. On a real chip its HAL has one.

use core::cell::RefCell;
use core::task::Waker;
use cortex_m_rt::exception;
use critical_section::Mutex;
use embassy_time_driver::{Driver, time_driver_impl};
use embassy_time_queue_utils::Queue;

struct Clock {
    now: u64,
    sleepers: Queue,
}

struct SysTickDriver(Mutex<RefCell<Clock>>);

time_driver_impl!(static DRIVER: SysTickDriver = SysTickDriver(Mutex::new(RefCell::new(Clock {
    now: 0,
    sleepers: Queue::new(),
}))));

impl Driver for SysTickDriver {
    fn now(&self) -> u64 {
        critical_section::with(|section| self.0.borrow_ref(section).now)
    }

    fn schedule_wake(&self, at: u64, waker: &Waker) {
        critical_section::with(|section| {
            let mut clock = self.0.borrow_ref_mut(section);
            clock.sleepers.schedule_wake(at, waker);
            clock.wake_sleepers();
        });
    }
}

impl Clock {
    fn wake_sleepers(&mut self) {
        self.sleepers.next_expiration(self.now);
    }
}

#[exception]
fn SysTick() {
    critical_section::with(|section| {
        let mut clock = DRIVER.0.borrow_ref_mut(section);
        clock.now += 1;
        clock.wake_sleepers();
    });
}
