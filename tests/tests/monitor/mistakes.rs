//! What the compiler says of a mistake. `TRYBUILD=overwrite` renews the snapshots.

#[test]
fn a_mistake_is_shown_at_its_place_with_the_remedy() {
    trybuild::TestCases::new().compile_fail("tests/monitor/mistakes/*.rs");
}
