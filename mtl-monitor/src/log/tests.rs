//! Damages logs of every format.

use super::*;
use mtl_core::syntax::Formula;
use mtl_tests::seeded;

const LOGS: [&str; 13] = [
    "Title\n# Samplerate: 24 MHz\nTime (s);p;\"v\"\ns;-;V\n-1,5;high;1 234,5\n2e3;0;\"-inf\"\n",
    "; Channels (2/8): p, v\n; Samplerate: 625 kHz\nlogic,logic\n1,0\n0,1\n",
    "Date,Time,event,v\n30/01/2026,14:06:09.25,p|q,1\n31/01/2026,2:00:00 PM,q,0x1f\n",
    "{\"t\": \"2026-01-30T14:06:09+01:00\", \"p\": true, \"v\": 1.5, \"o\": {\"a\": [1]}}\n",
    "$timescale 10 ns $end $scope module m $end $var wire 1 ! p $end\n\
     $var integer 4 # v [3:0] $end $upscope $end $enddefinitions $end\n\
     $dumpvars 1! b1010 # $end\n#5 0! $comment c $end\n#7 r1.5 #\n",
    "$var wire 1 ! p $end $var wire 1 a v [1] $end $var wire 1 b v [0] $end $enddefinitions $end\n\
     #0 0! 1a 0b\n#1 b0b1 !\n",
    "[{\"t\": 0, \"p\": 0, \"v\": Infinity},\n{\"t\": 1, \"p\": 1,\n\"v\": \"3 mV\"}]",
    "X,p,v,Start,Increment,\nSequence,Volt,Volt,-1e-3,1e-6,\n0,0,1e-1,\n1,1,3.3,\n",
    "Record Length,2,,0,0,,Record Length,2,,0,1\nSource,p,,1,1,,Source,v,,1,2\n",
    "boot\n[00:00:01.000,250] \x1b[0m<inf> app: p=0 v=[1, 2]\n[1:00:00:01.5] <inf> a: p v: 3 V\n",
    "I (26-01-30 10:00:00.000) a: p: off\nrst:0x1\nI (26-01-30 10:00:01.000) a: p v=\"1\"\n",
    "2026-01-30T10:00:00.5Z [INFO ] p=0 (a b.rs:1)\n2026-01-30 10:00:01Z WARN p v=Some(2)\n",
    "(1.000000) can0 101##100FE p\n (2.000000) can0 1E5 [2] 00 FE\n",
];

/// Reads a log to its end, and prints each time.
fn read(bytes: Vec<u8>, options: &Options) -> Result<usize, Error> {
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
        options,
    )?;
    let mut clock = log.clock(Ticks::default(), &[])?;
    let mut times = Vec::new();
    loop {
        match log.next()? {
            Next::Ready(entry) => {
                let instant = clock.read(entry.stamp).map_err(Error::whole)?;
                log.signals.report();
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
    assert!(
        LOGS.iter()
            .all(|&log| read(log.into(), &Options::default()).unwrap() > 0)
    );
    seeded(3000, |rng| {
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
        let options = Options {
            clock: (rng.u8(..8) == 0).then(|| "p".into()),
            wrap: (rng.u8(..8) == 0).then(|| Decimal::new(256, 0)),
            ..Options::default()
        };
        if let Err(error) = read(bytes, &options) {
            assert!(!error.message.contains(char::is_control), "{error:?}");
        }
    });
}
