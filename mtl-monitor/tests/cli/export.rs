//! `mtl export`.

use crate::command::{Folder, RESPONSE, mtl};

const SERVER: &str = "system:server\nevent:req\nevent:ack\nclock:1:x\nprocess:S\n\
                      location:S:idle{initial:}\nlocation:S:busy{invariant: x <= 7}\n\
                      edge:S:idle:busy:req{do: x = 0}\nedge:S:busy:idle:ack{}\n";

#[test]
fn standard_output_holds_the_file_alone() {
    let printed = mtl(&["export", RESPONSE, "--tck"]);
    assert_eq!(printed.status, Some(0));
    assert!(printed.out.starts_with("# labels: accepting\n"));
    assert!(printed.err.contains("3 processes") && printed.err.contains("tck-liveness"));
    let folder = Folder::new().with("saved.tck", printed.out);
    assert_eq!(
        folder.mtl(&["check", "false", "-m", "saved.tck"]).verdict(),
        "violated"
    );
}

#[test]
fn a_model_is_composed_in() {
    let folder = Folder::new().with("server.tck", SERVER);
    for (formula, verdict) in [(RESPONSE, "violated"), ("G(req -> F[<=7] ack)", "holds")] {
        for (layout, file) in [("--flat", "out.tck"), ("--compflat", "out.xml")] {
            let printed = folder.mtl(&["export", formula, "-m", "server.tck", layout, "-o", file]);
            printed.says(&[&format!("wrote {file}"), "locations", "next: "]);
            assert_eq!(
                folder.mtl(&["check", "false", "-m", file]).verdict(),
                verdict
            );
        }
    }
}

#[test]
fn xml_comes_with_its_query() {
    let folder = Folder::new().with("f.mitl", "F [1, 2] p");
    let printed = folder.mtl(&["export", "-f", "f.mitl", "--fin", "--xml", "-o", "my f.xml"]);
    printed.says(&["verifyta 'my f.xml' 'my f.q'"]);
    assert!(folder.read("my f.q").starts_with("E<>"));
    let object = folder
        .mtl(&["export", "-f", "f.mitl", "--xml", "-o", "f.xml", "--json"])
        .json();
    assert_eq!(object["query_file"], "f.ltl");
    assert_eq!(object["query"], folder.read("f.ltl").trim_end());
    assert_eq!(object["size"]["processes"], 2);
}

#[test]
fn json_holds_the_text_if_no_file_does() {
    let object = mtl(&["export", RESPONSE, "--dot", "--flat", "--json"]).json();
    assert!(object["text"].as_str().unwrap().starts_with("digraph"));
}

#[test]
fn refusals_name_the_cause_and_lose_nothing() {
    mtl(&["export", RESPONSE]).is_refused(&["--tck, --xml or --dot"]);
    mtl(&["export", RESPONSE, "--tck", "--xml"]).is_refused(&["--tck", "--xml"]);
    mtl(&["export", RESPONSE, "--tck", "--flat", "--compflat"]).is_refused(&["--flat"]);
    mtl(&["export", RESPONSE, "--tck", "--flat", "--size-limit", "3"])
        .is_refused(&["limit of 3", "--compflat"]);
    let folder = Folder::new()
        .with("server.tck", SERVER)
        .with("old.tck", "kept")
        .with("f.q", "F p");
    (folder.mtl(&["export", "G(req -> F[=5] ack)", "-o", "old.tck"])).is_refused(&["`F[=5] ack`"]);
    (folder.mtl(&["export", RESPONSE, "-m", "server.tck", "-o", "server.tck"]))
        .is_refused(&["is an input"]);
    (folder.mtl(&["export", "-f", "f.q", "--fin", "-o", "f.xml"])).is_refused(&["is an input"]);
    (folder.mtl(&["export", "G nak", "-m", "server.tck", "--tck"])).is_refused(&["`nak`"]);
    assert_eq!(
        [folder.read("old.tck"), folder.read("server.tck")],
        ["kept", SERVER]
    );
}
