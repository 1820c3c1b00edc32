//! Verifies the spec file that the firmware monitors, and tells the linker where its scripts are.

use mtl_monitor::check::Verification;

fn main() {
    Verification::new("link.mtl").model_file("link.tck").run();

    println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rerun-if-changed=memory.x");
    if std::env::var_os("CARGO_FEATURE_EMBASSY").is_some() {
        println!("cargo::rustc-link-arg-bin=embassy=-Tdefmt.x");
    }
}
