//! Models written in Rust.

use crate::{assert_mentions, reaches};
use mtl_monitor::check::{Checker, Model, ProcessBuilder, assert_holds, assert_violated};

#[test]
fn a_server_in_ten_lines() {
    let model = Model::builder()
        .clock("x")
        .process("Server", |p| {
            p.edge("idle", "busy").event("req").update("x = 0");
            p.location("busy").invariant("x <= 5").label("working");
            p.edge("busy", "idle").event("ack").guard("x >= 2");
        })
        .build()
        .unwrap();
    assert_holds("G(req -> working && F[2, 5] ack)", &model);
    let run = assert_violated("G(req -> F[<5] ack)", &model).to_string();
    assert_mentions(run, "Server: busy -> idle (ack)");
}

#[test]
fn processes_move_together_through_events_and_channels() {
    let model = Model::builder()
        .declare("chan wake;")
        .int("turns", 0..=2, 0)
        .process("A", |p| {
            p.edge("a", "b").event("push").update("turns++");
            p.edge("b", "c").send("wake");
            p.location("b").committed();
        })
        .process("B", |p| {
            p.int("own", 0..=9, 4);
            p.edge("a", "b")
                .event("pull")
                .update("own += turns; turns++");
            p.edge("b", "c").receive("wake");
        })
        .sync("A@push : B@pull")
        .build()
        .unwrap();
    Checker::finite().assert_holds("push && pull && B.own == 5 && turns == 2", &model);
    Checker::finite().assert_holds("G(wake -> A.c && B.c && Y[=0] push)", &model);
}

#[test]
fn the_first_location_is_initial_unless_others_are_marked() {
    let model = Model::builder()
        .process("P", |p| {
            p.edge("first", "lost");
            p.edge("second", "found");
            p.location("second").initial().urgent();
        })
        .build()
        .unwrap();
    assert!(reaches(&model, "P.found") && !reaches(&model, "P.lost"));
    assert_mentions(&model.warnings()[0], "no edge leads to `P.first`");
}

#[test]
fn a_mistake_names_the_line_of_its_call() {
    type Mistake = (fn(&mut ProcessBuilder), u32, &'static str);
    #[rustfmt::skip]
    let mistakes: [Mistake; 5] = [
        (|p| _ = p.edge("a", "b").guard("y > 1"), line!(), "`y` is not declared"),
        (|p| _ = p.edge("a", "b").update("= 0"), line!(), "expected an expression"),
        (|p| _ = p.edge("a", "b").event("e").event("f"), line!(), "at most one event"),
        (|p| _ = p.edge("a", "b").send("c"), line!(), "`c` is not declared"),
        (|p| _ = p.int("n", 0..=1, 2).location("a"), line!(), "`P.n` would start at 2"),
    ];
    for (describe, line, cause) in mistakes {
        let error = Model::builder().process("P", describe).build().unwrap_err();
        assert_eq!(
            (error.file(), error.line()),
            (Some(file!()), Some(line as usize))
        );
        assert_mentions(error.cause(), cause);
    }
    let mut builder = Model::builder();
    builder.process("P", |p| _ = p.edge("a", "a").event("e"));
    assert_mentions(
        builder.clone().sync("P@f").build().unwrap_err(),
        "no edge of `P` has the event `f`",
    );
    assert_mentions(
        builder.sync("Q@e").build().unwrap_err(),
        "no process named `Q`",
    );
}
