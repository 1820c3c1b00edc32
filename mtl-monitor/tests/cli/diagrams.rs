//! Timing diagrams.

use crate::command::{Folder, RESPONSE};
use roxmltree::{Document, Node};

fn number(node: Node, attribute: &str) -> f64 {
    node.attribute(attribute).unwrap().parse().unwrap()
}

pub fn texts(svg: &str) -> Vec<String> {
    let document = Document::parse(svg).unwrap();
    let labels = document.descendants().filter(|it| it.has_tag_name("text"));
    labels
        .map(|it| it.text().unwrap_or_default().to_owned())
        .collect()
}

#[test]
fn the_window_runs_from_the_trigger_to_the_deadline() {
    let folder = Folder::new().with("log", "time,req,ack\n10,1,0\n20,0,1\n");
    assert_eq!(
        folder
            .mtl(&["run", RESPONSE, "log", "--svg", "out.svg"])
            .verdict(),
        "violated"
    );
    let svg = folder.read("out.svg");
    let document = Document::parse(&svg).unwrap();
    let dots = document
        .descendants()
        .filter(|it| it.has_tag_name("circle"));
    let dots: Vec<_> = dots.map(|it| number(it, "cx")).collect();
    let window = document
        .descendants()
        .find(|it| it.attribute("class") == Some("window"))
        .unwrap();
    assert_eq!(number(window, "x"), dots[0]);
    assert!((2.0 * number(window, "width") - (dots[1] - dots[0])).abs() < 0.5);
    for label in ["req", "ack", "trigger", "violation found"] {
        assert!(texts(&svg).contains(&label.into()), "{label}");
    }
}

#[test]
fn names_stay_text() {
    let folder = Folder::new().with("log", "time,</text><b>&\u{1b}[2J\n0,0\n");
    let printed = folder.mtl(&[
        "run",
        "G \"</text><b>&\\u{1b}[2J\"",
        "log",
        "--svg",
        "out.svg",
    ]);
    assert_eq!(
        (printed.verdict(), printed.out.contains('\u{1b}')),
        ("violated", false)
    );
    assert!(
        texts(&folder.read("out.svg"))
            .iter()
            .any(|it| it.starts_with("\"</text><b>&"))
    );
    assert!(!folder.mtl(&["run", "G p", "log"]).err.contains('\u{1b}'));
}

#[test]
fn a_dense_log_gives_a_small_picture() {
    let rows: String = (0..30_000)
        .map(|time| format!("{time},{},0\n", time % 2))
        .collect();
    let folder = Folder::new().with("log", format!("time,req,ack\n{rows}"));
    folder.mtl(&["run", "G(req -> F ack)", "log", "--fin", "--svg", "out.svg"]);
    assert!(folder.read("out.svg").len() < 50_000);
    folder.mtl(&["run", "G(req -> F ack)", "log", "--svg", "out.svg"]);
    assert!(texts(&folder.read("out.svg"))[0].starts_with("No violation"));
}

#[test]
fn an_input_is_never_overwritten() {
    let folder = Folder::new().with("log", "time,p\n0,0\n");
    folder
        .mtl(&["run", "G p", "log", "--svg", "./log"])
        .is_refused(&["would be overwritten"]);
    assert_eq!(folder.read("log"), "time,p\n0,0\n");
    folder
        .mtl(&["run", "G p", "log", "--svg", "no/out.svg"])
        .is_refused(&["folder"]);
}
