//! Damages logs of every format.

use super::*;
use mtl_core::syntax::Formula;
use mtl_tests::seeded;

const LOGS: [&str; 5] = [
    "Title\n# Samplerate: 24 MHz\nTime (s);p;\"v\"\ns;-;V\n-1,5;high;1 234,5\n2e3;0;\"-inf\"\n",
    "; Channels (2/8): p, v\n; Samplerate: 625 kHz\nlogic,logic\n1,0\n0,1\n",
    "Date,Time,event,v\n30/01/2026,14:06:09.25,p|q,1\n31/01/2026,2:00:00 PM,q,0x1f\n",
    "{\"t\": \"2026-01-30T14:06:09+01:00\", \"p\": true, \"v\": 1.5, \"o\": {\"a\": [1]}}\n",
    "$timescale 10 ns $end $scope module m $end $var wire 1 ! p $end\n\
     $var integer 4 # v [3:0] $end $upscope $end $enddefinitions $end\n\
     $dumpvars 1! b1010 # $end\n#5 0! $comment c $end\n#7 r1.5 #\n",
];

/// Reads a log to its end, and prints each time.
fn read(bytes: Vec<u8>) -> Result<usize, Error> {
    let formula: Formula = "p && v > 1".parse().unwrap();
    let atoms: Vec<_> = formula.atoms().cloned().collect();
    let mut log = Log::open(
        Box::new(std::io::Cursor::new(bytes)),
        true,
        &Wanted {
            atoms: &atoms,
            signals: &Default::default(),
            by: None,
            writes_hex: false,
        },
        &Options::default(),
    )?;
    let mut clock = log.clock(Ticks::default(), &[])?;
    let mut times = Vec::new();
    loop {
        match log.next()? {
            Next::Ready(entry) => {
                let instant = clock.read(entry.stamp).map_err(Error::whole)?;
                times.push(clock.time(instant));
            }
            Next::Drained => log.fill()?,
            Next::End => return Ok(times.len()),
        }
    }
}

#[test]
fn a_damaged_log_is_read_or_refused() {
    let pieces: Vec<_> =
        "\" , ; \n \r \t # $end [ ] { } : - e4000 e-4000 99999999999999999999 \0 é x"
            .split(' ')
            .chain([" ", ""])
            .collect();
    assert!(LOGS.iter().all(|&log| read(log.into()).unwrap() > 0));
    seeded(4000, |rng| {
        let mut bytes = Vec::from(LOGS[rng.usize(..LOGS.len())]);
        for _ in 0..rng.usize(1..4) {
            let start = rng.usize(..bytes.len());
            let end = bytes.len().min(start + rng.usize(..4));
            match rng.u8(..8) {
                0 => bytes[start] = rng.u8(..),
                1 => bytes.truncate(start + 16),
                _ => drop(bytes.splice(start..end, pieces[rng.usize(..pieces.len())].bytes())),
            }
        }
        if let Err(error) = read(bytes) {
            assert!(!error.message.contains(char::is_control), "{error:?}");
        }
    });
}
