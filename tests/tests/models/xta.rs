//! UPPAAL's plain text files.

use crate::{assert_mentions, reaches};
use mtl_monitor::check::{Checker, Model};

const LIFT: &str = "// Two callers share a lift.
typedef int[0, 1] Floor;
chan call[Floor], arrive;
process Caller(const Floor floor) {
    state idle, waiting;
    init idle;
    trans idle -> waiting { sync call[floor]!; }, waiting -> idle { sync arrive?; };
}
process Lift() {
    clock x;
    Floor goal;
    state parked, closing, moving { x <= 4 };
    commit closing;
    init parked;
    trans
        parked -> closing { select f : Floor; sync call[f]?; assign goal = f; },
        closing -> moving { guard goal == 0; assign x = 0; },
        -> moving { guard goal == 1; assign x = 1; },
        moving -> parked { guard x >= 4; sync arrive!; };
}
system Caller, Lift;
";

#[test]
fn a_file_is_known_by_its_name() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["lift.xta", "LIFT.XTA", "lift.ta"] {
        let path = folder.path().join(name);
        std::fs::write(&path, format!("\u{feff}{}", LIFT.replace('\n', "\r\n"))).unwrap();
        let model = Model::load(path).unwrap();
        let both = "forall f in 0..2: G(call[f] -> Caller(f).waiting U[3, 4] arrive)";
        Checker::infinite().assert_holds(both, &model);
        Checker::infinite().assert_violated("G(call -> F[<=3] arrive)", &model);
    }
}

#[test]
fn the_syntax_of_version_3() {
    let text = "const LIMIT 2; int n; clock x;
        process Counter(int count; const step) {
            state a { x <= LIMIT }, b;
            init a;
            trans a -> b { guard x => LIMIT, count == 0; assign count := step, x := 0; };
        }
        C := Counter(n, 5);
        system C;";
    assert!(reaches(&Model::from_uppaal(text).unwrap(), "C.b && n == 5"));
}

#[test]
fn mistakes_name_their_line() {
    for (from, to, cause) in [
        (
            "init idle",
            "init idel",
            "line 6: this template has no location named `idel`",
        ),
        (
            "idle, waiting",
            "idle, idle",
            "line 5: the location `idle` is declared twice",
        ),
        (
            "guard x >= 4",
            "gaurd x >= 4",
            "line 19: expected `select`, `guard`",
        ),
        ("x <= 4", "x' == 0", "line 12: stopwatches"),
        ("system Caller, Lift;", "", "lists no processes"),
    ] {
        assert_mentions(
            Model::from_uppaal(&LIFT.replace(from, to)).unwrap_err(),
            cause,
        );
    }
}
