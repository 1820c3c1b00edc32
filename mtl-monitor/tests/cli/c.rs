//! `mtl c`. The firmware checks build and run what it writes.

use crate::command::Folder;

fn generate(spec: &str, flags: &[&str]) -> (Folder, crate::command::Printed) {
    let folder = Folder::new().with("bms.mtl", spec);
    let printed = folder.mtl(&[&["c", "-f", "bms.mtl", "-o", "out"], flags].concat());
    (folder, printed)
}

#[test]
fn the_header_has_a_typed_event_and_names_its_properties() {
    let spec = "tick = 1ms  level state: {Idle, Fault}, cell[2]: u16, volts: f32  pulse default
        property REQ-12 = G(default && cell[1] > 4 && volts < 3 -> F[<=1s] state == Fault)";
    let (folder, printed) = generate(spec, &["--instances", "3"]);
    printed.says(&["wrote", "libbms_monitor.a"]);
    let header = folder.read("out/bms.h");
    for part in [
        "uint16_t cell[2];",
        "bool default_;",
        "uint8_t state;",
        "float volts;",
        "BMS_STATE_FAULT = 1",
        "BMS_PROPERTY_REQ_12 = 0",
        "#define BMS_INSTANCES 3",
    ] {
        assert!(header.contains(part), "{part} in {header}");
    }
    assert!(!header.contains("bms_dump"));
}

#[test]
fn names_stay_text() {
    let (folder, printed) = generate(r#"G("*/ @name@ \"; #x" -> F b)"#, &[]);
    printed.says(&["wrote"]);
    let header = folder.read("out/bms.h");
    assert!(header.contains("bool name_x;") && !header.contains('@'));
    assert!(folder.read("out/shim.rs").contains(r#"*/ @name@ \\\"; #x"#));
}

#[test]
fn what_c_cannot_take_is_refused() {
    for (spec, cause) in [
        ("G {s.rpm.abs() > 3}", "is Rust"),
        (r#"G state == "Fault""#, "values declared"),
        (r#"G(a_b -> F "a b")"#, "would both be `a_b`"),
        ("property ab = G a  property AB = G b", "BMS_PROPERTY_AB"),
        ("G x > 1e30", "128 bits"),
    ] {
        generate(spec, &[]).1.is_refused(&[cause]);
    }
    generate("G a", &["--name", "mtl"])
        .1
        .is_refused(&["another `--name`"]);
    generate("G a", &["--name", "2x"])
        .1
        .is_refused(&["no identifier"]);
    generate("G a", &["--recorder", "4", "--freeze", "4"])
        .1
        .is_refused(&["less than"]);
}

#[test]
fn only_its_own_files_are_replaced() {
    let (folder, _) = generate("G a", &[]);
    let folder = folder.with("Cargo.toml", "[package]\n");
    folder
        .mtl(&["c", "-f", "bms.mtl", "-o", "out"])
        .says(&["wrote"]);
    folder
        .mtl(&["c", "-f", "bms.mtl", "-o", "."])
        .is_refused(&["Cargo.toml", "overwritten"]);
    assert_eq!(folder.read("Cargo.toml"), "[package]\n");
}
