//! Tells the linker where its scripts are.

fn main() {
    println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rerun-if-changed=memory.x");
    if std::env::var_os("CARGO_FEATURE_EMBASSY").is_some() {
        println!("cargo::rustc-link-arg-bin=embassy=-Tdefmt.x");
    }
}
