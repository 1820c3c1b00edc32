//! Builds a package whose `build.rs` verifies the spec file that its monitor compiles.

use crate::{SERVER, assert_mentions, written};
use std::path::Path;
use std::process::Command;

const BUILD_SCRIPT: &str = r#"fn main() {
    mtl_monitor::check::Verification::new("link.mtl").model_file("link.tck").run();
}"#;

const LIBRARY: &str = r#"#![no_std]
mtl_monitor::mtl! { pub struct Link = file("link.mtl"); }"#;

#[test]
fn a_conflicting_spec_or_a_failing_model_stops_the_build() {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let monitor = workspace.join("mtl-monitor");
    let manifest = format!(
        "[package]\nname = 'link'\nedition = '2024'\n[workspace]\n[profile.dev]\ndebug = false\n\
         [dependencies]\nmtl-monitor = {{ path = {monitor:?} }}\n\
         [build-dependencies]\nmtl-monitor = {{ path = {monitor:?}, features = ['check'] }}\n"
    );
    let manifest = written("link/Cargo.toml", &manifest);
    // The workspace's versions are already downloaded.
    std::fs::copy(
        workspace.join("Cargo.lock"),
        manifest.with_file_name("Cargo.lock"),
    )
    .unwrap();
    written("link/build.rs", BUILD_SCRIPT);
    written("link/src/lib.rs", LIBRARY);
    let build_after = |file: &str, text: &str| {
        written(&format!("link/{file}"), text);
        let output = Command::new(env!("CARGO"))
            .args(["check", "--offline", "--target-dir", "target"])
            .current_dir(manifest.parent().unwrap())
            .output()
            .unwrap();
        (
            output.status.success(),
            String::from_utf8_lossy(&output.stderr).into_owned(),
        )
    };
    let reply = "property reply = G(req -> F[<=5] ack)\n";
    written("link/link.tck", SERVER);

    let (built, messages) = build_after("link.mtl", reply);
    assert!(built && !messages.contains("link.mtl"), "{messages}");

    let (built, messages) =
        build_after("link.mtl", &format!("{reply}property mute = req && G !ack"));
    assert!(!built);
    assert_mentions(
        &messages,
        &["error: link.mtl:1: `reply` (link.mtl:1) and `mute` (link.mtl:2) conflict"],
    );

    let (built, messages) = build_after(
        "link.mtl",
        &format!("{reply}property lax = G(req -> F ack)"),
    );
    assert!(built, "{messages}");
    assert_mentions(
        &messages,
        &["warning", "link.mtl:2: `lax` is implied by `reply`"],
    );

    let (built, messages) = build_after("link.tck", &SERVER.replace("x <= 5", "x <= 6"));
    assert!(!built);
    assert_mentions(
        &messages,
        &[
            "error: link.mtl:1: link.tck violates `reply`",
            "Server: busy -> idle",
        ],
    );
}
