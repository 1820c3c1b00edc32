//! Notices a dump in a pipe that is being read as a log.
//!
//! A pipe cannot be searched beforehand, and a device prints other lines long before its dump.

use crate::recorder::layout::TEXT_MARK;
use memchr::memmem;
use std::cell::RefCell;
use std::io::{self, Cursor, Read};
use std::rc::Rc;

/// Passes a pipe's bytes on, and fails at the mark of a dump. Its copies share the pipe.
#[derive(Clone)]
pub struct Tripwire(Rc<RefCell<Pipe>>);

struct Pipe {
    input: Box<dyn Read>,
    /// The last few bytes, in which a mark may have begun; or all from the mark on.
    kept: Vec<u8>,
    state: State,
}

#[derive(PartialEq)]
enum State {
    Armed,
    Disarmed,
    Tripped,
}

impl Tripwire {
    pub fn new(input: Box<dyn Read>) -> Self {
        let (kept, state) = (Vec::new(), State::Armed);
        Self(Rc::new(Pipe { input, kept, state }.into()))
    }

    /// Lets any dump pass from now on.
    pub fn disarm(&self) {
        self.0.borrow_mut().state = State::Disarmed;
    }

    /// The pipe from the mark on, if there was one.
    pub fn into_rest(self) -> Option<Box<dyn Read>> {
        let mut pipe = self.0.borrow_mut();
        let input = std::mem::replace(&mut pipe.input, Box::new(io::empty()));
        let rest = Cursor::new(std::mem::take(&mut pipe.kept)).chain(input);
        (pipe.state == State::Tripped).then(|| Box::new(rest) as _)
    }
}

impl Read for Tripwire {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Pipe { input, kept, state } = &mut *self.0.borrow_mut();
        let tripped = || io::Error::other("the log goes on with a dump");
        let count = match state {
            State::Armed => input.read(buffer)?,
            State::Disarmed => return input.read(buffer),
            State::Tripped => return Err(tripped()),
        };
        kept.extend(&buffer[..count]);
        let mark = memmem::find(kept, TEXT_MARK.as_bytes());
        kept.drain(..mark.unwrap_or(kept.len().saturating_sub(TEXT_MARK.len())));
        if mark.is_some() {
            *state = State::Tripped;
            return Err(tripped());
        }
        Ok(count)
    }
}

#[test]
fn a_mark_is_found_however_the_bytes_arrive() {
    let text = b"1 req\n2 ack mtl-dump:89ab\n";
    for chunk in 1..text.len() {
        let mut wire = Tripwire::new(Box::new(&text[..]));
        while wire.read(&mut vec![0; chunk]).is_ok_and(|count| count > 0) {}
        let rest = io::read_to_string(wire.into_rest().unwrap());
        assert_eq!(rest.unwrap(), "mtl-dump:89ab\n");
    }
}
