//! Stops the build unless the requirements agree, each can fail, and each can be triggered.

use mtl_monitor::check::Verification;

fn main() {
    Verification::new("battery.mtl").deny_warnings().run();
}
