//! A long render reports its progress in a log, at a slow rate.

use crate::sandbox::{Sandbox, expect_status};

#[test]
#[ignore = "belongs to the long suite"]
fn a_log_gets_a_line_every_ten_seconds() {
    let arguments = "render cornell --size 64x64 --preset pathtrace --set raytrace.samples=1000000 --set raytrace.seconds=18 -o a.png";
    let log = expect_status(&mut Sandbox::new().command(arguments), 0).stderr;
    assert!(
        log.lines().count() == 1 && log.starts_with("traced ") && log.contains(" of 1000000 samples, about "),
        "{log}"
    );
}
