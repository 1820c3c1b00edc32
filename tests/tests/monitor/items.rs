//! The item form, and how atoms become Rust.

use mtl_monitor::Verdict::{Pending, Satisfied, Violated};
use mtl_monitor::{Monitor, mtl};
use std::sync::Mutex;

pub struct Sample {
    temp: i16,
    fan_on: bool,
    volts: [f32; 2],
    r#type: u8,
}

const COLD: Sample = Sample {
    temp: 20,
    fan_on: false,
    volts: [3.3, 0.1],
    r#type: 0,
};
const LIMIT: i16 = 90;

mtl! {
    /// The fan starts in time.
    pub struct Cooling(s: &Sample) = G({s.temp > LIMIT} -> F[<=2s] s.fan_on), tick = 1ms;

    struct FromText(s: &Sample) = "G({s.temp.abs() > LIMIT} -> F(0, 2] fan_on)";
    struct FromFile(sample: &Sample) = file("tests/monitor/cooling.mtl");
    struct Numbers(s: &Sample) = temp > 19.5 && temp < 1e9 && volts[1] == 0.1 && !r#type && s.r#type > -1;
    struct Register(bits: u32) = G({bits & 1 != 0} -> bits >= 0x100);

    // The runtime has types with these names too.
    struct Window = G(a -> F[<=1] b);
    struct Error = F a;

    #[cfg(any())]
    struct Absent(s: NoSuchType) = G s.a;
}

#[test]
fn a_monitor_over_samples_lives_in_a_static() {
    static COOLING: Mutex<Cooling> = Mutex::new(Cooling::new());
    let mut cooling = COOLING.lock().unwrap();
    assert_eq!(cooling.step(0, &Sample { temp: 91, ..COLD }), Ok(Pending));
    assert_eq!(
        cooling.step(
            2000,
            &Sample {
                fan_on: true,
                ..COLD
            }
        ),
        Ok(Pending)
    );
    assert_eq!(
        cooling.step(3000, &Sample { temp: 91, ..COLD }),
        Ok(Pending)
    );
    assert_eq!(cooling.advance(5001), Ok(Violated));
}

#[test]
fn text_and_files_see_the_sample_and_the_names_in_scope() {
    let mut from_text = FromText::new();
    from_text.step(0, &Sample { temp: -91, ..COLD }).unwrap();
    assert_eq!(from_text.advance(3), Ok(Violated));

    let mut from_file = FromFile::new();
    assert_eq!(
        from_file.step(
            0,
            &Sample {
                fan_on: true,
                ..COLD
            }
        ),
        Ok(Violated)
    );
    assert_eq!(from_file.violated(), Some("no_needless_fan"));
    assert_eq!(FromFile::TICK.seconds(), (1, 100));
}

#[test]
fn comparisons_are_exact_in_the_type_of_the_field() {
    assert_eq!(Numbers::new().step(0, &COLD), Ok(Satisfied));
    assert_eq!(
        Numbers::new().step(0, &Sample { temp: 19, ..COLD }),
        Ok(Violated)
    );
    assert_eq!(
        Numbers::new().step(
            0,
            &Sample {
                volts: [0.0, f32::NAN],
                ..COLD
            }
        ),
        Ok(Violated)
    );
    assert_eq!(
        [0x101, 0xff].map(|bits| Register::new().step(0, bits)),
        [Ok(Pending), Ok(Violated)]
    );
}

#[test]
fn an_event_has_a_field_for_each_name() {
    let mut monitor =
        mtl!(r#""Channel 2" && P(1).cs && type && self && "2" && n > 3 && n && x != 30.0"#);
    let verdict = monitor.step(0, |e| {
        (e.Channel_2, e.P_1_cs, e.r#type, e._self_, e._2) = (true, true, true, true, true);
        (e.n, e.x) = (4, 30.5);
    });
    assert_eq!(verdict, Ok(Satisfied));
    let set = |e: &mut WindowEvent| e.a = true;
    assert_eq!(Window::new().step(0, set), Ok(Pending));
    assert_eq!(
        format!("{:?}", Error::default()),
        "Error { verdict: Ok(Pending), violation: None, .. }"
    );
}

#[test]
fn a_name_stays_text() {
    fn names<M: Monitor>(_: M) -> Vec<&'static str> {
        M::TABLES.atoms.iter().map(|atom| atom.name).collect()
    }
    assert_eq!(
        names(mtl!(G("\"); panic!(); //\n" -> "b\\"))),
        ["\"); panic!(); //\n", "b\\"]
    );
}

#[test]
fn another_macro_can_pass_bounds_and_operands() {
    macro_rules! deadline {
        ($trigger:expr, $bound:expr) => {
            mtl!(G(ready && $trigger -> F[<=$bound] ack), capacity = $bound)
        };
    }
    let mut monitor = deadline!(a || b, 4);
    monitor.step(0, |e| e.b = true).unwrap();
    monitor.step(1, |e| (e.ready, e.b) = (true, true)).unwrap();
    assert_eq!(monitor.next_deadline(), Some(6));
}
