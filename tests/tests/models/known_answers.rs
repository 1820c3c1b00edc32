//! Other tools' own models, unchanged, and models however they were saved.

use crate::reaches;
use mtl_monitor::check::{Checker, Conformance, Model};
use mtl_tests::{own, shared, table};

#[test]
#[ignore = "needs ../shared/cases"]
fn shared_cases_public_models() {
    let path = shared("public-models.tsv");
    let rows = table(&path);
    assert!(!rows.is_empty());
    for row in rows {
        let model = Model::load(path.with_extension("").join(&row["model"])).unwrap();
        assert_eq!(model.warnings(), [""; 0]);
        let checker = if row["words"] == "fin" {
            Checker::finite()
        } else {
            Checker::infinite()
        };
        let verdict = match checker.check(&row["formula"], &model).unwrap().verdict {
            Conformance::Holds => "holds",
            Conformance::Violated(_) => "violated",
            Conformance::Unknown(_) => "unknown",
        };
        assert_eq!(verdict, row["verdict"], "{row:?}");
    }
}

#[test]
fn every_way_of_saving_reads_the_same() {
    for name in ["fischer2.tck", "workshop.xml"] {
        let text = std::fs::read_to_string(own("models").join(name)).unwrap();
        let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        let read = |bytes: &[u8]| {
            std::fs::write(&path, bytes).unwrap();
            let model = Model::load(&path).unwrap();
            format!(
                "{:?} {:?}",
                model.network().processes,
                model.network().edges
            )
        };
        let expected = read(text.as_bytes());
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let utf16 = |unit: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(unit).collect();
        let saved: [Vec<u8>; 5] = [
            windows.clone().into(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
            text.replace('\n', "\r").into(),
            text.trim_end().into(),
        ];
        for bytes in saved {
            assert_eq!(read(&bytes), expected, "{name}");
        }
    }
}

#[test]
fn the_workshop_serves_jobs_in_order() {
    let model = Model::load(own("models/workshop.xml")).unwrap();
    assert!(reaches(
        &model,
        "Worker(0).waiting && Worker(1).waiting && Worker(2).working"
    ));
    assert!(!reaches(&model, "Worker(0).working && Worker(1).working"));
    let waits = |bound| format!("G(ask[1] -> F[<={bound}] grant[1])");
    Checker::infinite().assert_holds(waits(6), &model);
    Checker::infinite().assert_violated(waits(5), &model);
}
