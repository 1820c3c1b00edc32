//! What an export looks like, and when there is none.

use crate::questions::{self, Question};
use crate::{BOTH, LAYOUTS};
use mtl_core::check::{Engine, Words};
use mtl_core::export::{Error, Export, Format, Layout};
use mtl_monitor::check::{Exporter, Model};
use mtl_monitor::mtl;
use mtl_tests::own;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

const ROOMY: usize = 500_000;

fn export(formula: &str, format: Format, layout: Layout, words: Words) -> Result<Export, Error> {
    Question::new(formula, None, words).export(format, layout, ROOMY)
}

/// Keywords, markup, comment marks, and names that would collide once they are tidied.
pub fn awkward_formula() -> String {
    let names =
        r#"int|clock|accepting|a b|a_b|a-b|é|ü|a\u{a}process:X|</label>]]>&amp;|\"};|*/ #|x\\"#;
    let long = "n".repeat(900);
    let names = names.split('|').chain([long.as_str()]);
    let literal = |(at, name)| format!("{}\"{name}\"", if at % 2 == 0 { "" } else { "!" });
    let literals: Vec<_> = names.enumerate().map(literal).collect();
    format!("F(X[<=2]({}))", literals.join(" && "))
}

fn has_behaviour(model: Model, words: Words) -> bool {
    let mut question = Question::new("false", None, words);
    question.model = Some(model);
    question
        .answer(Engine::Forward, Duration::from_secs(60))
        .unwrap()
}

#[test]
fn names_stay_text_and_stay_apart() {
    for (layout, processes) in LAYOUTS.into_iter().zip([3, 1]) {
        for format in [Format::Tck, Format::Xml] {
            let export = export(&awkward_formula(), format, layout, Words::Finite).unwrap();
            assert!(export.text().is_ascii());
            let model = questions::read(export.text());
            assert_eq!(model.network().processes.len(), processes);
            assert!(has_behaviour(model, Words::Finite));
        }
    }
}

#[test]
fn a_models_names_cannot_clash_with_ours() {
    let model = "system:s\nevent:observe\nevent:tau\nclock:1:lap_time\nint:1:0:1:0:busy\n\
                 int:1:0:1:0:accepted\nprocess:Scheduler\nlocation:Scheduler:int{initial:}\n\
                 location:Scheduler:a.b{}\nlocation:Scheduler:a_b{}\n\
                 edge:Scheduler:int:a.b:observe{do: busy = 1; accepted = 1}\n\
                 edge:Scheduler:a.b:a.b:tau{provided: lap_time >= 1 : do: lap_time = 0}\n";
    for (formula, violated) in [("G(busy && accepted)", false), ("G observe", true)] {
        let question = Question::new(formula, Some(model), Words::Infinite);
        for format in [Format::Tck, Format::Xml] {
            let export = question.export(format, Layout::Compflat, ROOMY).unwrap();
            assert_eq!(export.notes(), [""; 0]);
            assert_eq!(
                has_behaviour(questions::read(export.text()), Words::Infinite),
                violated
            );
        }
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_reads_the_pictures() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("it's a picture.dot");
    for layout in LAYOUTS {
        let export = export(&awkward_formula(), Format::Dot, layout, Words::Infinite).unwrap();
        export.save(&path).unwrap();
        let ran = Command::new("sh")
            .args(["-c", &export.command(&path)])
            .output()
            .unwrap();
        assert!(ran.status.success() && ran.stderr.is_empty(), "{ran:?}");
        let picture = std::fs::read_to_string(path.with_extension("dot.svg")).unwrap();
        let nodes = picture.matches("class=\"node\"").count();
        assert_eq!(nodes, export.size().locations + export.size().processes);
        assert!(picture.contains("&lt;/label&gt;]]&gt;&amp;amp;"));
    }
}

#[test]
fn a_flat_automaton_keeps_every_trace() {
    let export = export(
        "G(req -> F*[<=5] ack)",
        Format::Tck,
        Layout::Flat,
        Words::Finite,
    )
    .unwrap();
    let edges = export
        .text()
        .lines()
        .filter(|it| it.starts_with("edge:Product:s1:"));
    let mut labels: Vec<_> = edges.map(|it| it.split_once(" # ").unwrap().1).collect();
    labels.sort();
    assert_eq!(labels, ["ack || !req", "req && !ack"]);
}

#[test]
fn a_flat_automaton_has_only_what_can_accept() {
    for (formula, words) in [
        ("F(p && G !q) && G(p -> F q)", Words::Finite),
        ("G F p && F G !p", Words::Infinite),
        ("F((p || q) && !p && !q)", Words::Infinite),
    ] {
        let size = export(formula, Format::Tck, Layout::Flat, words)
            .unwrap()
            .size();
        assert_eq!(
            (size.processes, size.locations, size.edges),
            (1, 2, 0),
            "{formula}"
        );
    }
}

#[test]
fn no_layout_enumerates_the_alphabet() {
    let pairs: Vec<_> = (0..40).map(|it| format!("(a{it} || b{it})")).collect();
    let formula = format!("G({} -> F[<=5] done)", pairs.join(" && "));
    for layout in LAYOUTS {
        let size = export(&formula, Format::Tck, layout, Words::Infinite)
            .unwrap()
            .size();
        assert!(size.edges < 300, "{size}");
    }
}

#[test]
fn an_unbounded_subformula_is_named() {
    for layout in LAYOUTS {
        let error = export(
            "F a && G(req -> F[=5](ack && !nak))",
            Format::Tck,
            layout,
            Words::Infinite,
        );
        let message = error.unwrap_err().to_string();
        assert!(message.contains("`F[=5](ack && !nak)`"), "{message}");
    }
}

#[test]
fn limits_are_named() {
    let responses: Vec<_> = (0..40)
        .map(|it| format!("G(a{it} -> F[<=5] b{it})"))
        .collect();
    let many = Question::new(&responses.join(" && "), None, Words::Infinite);
    assert!(many.export(Format::Tck, Layout::Compflat, 2_000).is_ok());
    let error = many.export(Format::Tck, Layout::Flat, 2_000).unwrap_err();
    assert!(error.to_string().contains("limit of 2000"), "{error}");
    assert!(many.export(Format::Tck, Layout::Compflat, 100).is_err());

    let refusal =
        |formula| export(formula, Format::Xml, Layout::Compflat, Words::Finite).unwrap_err();
    assert!(matches!(
        refusal("G(a -> F[100000, 100001] b)"),
        Error::TooManyInstances { .. }
    ));
    assert!(matches!(
        refusal("F[<=5000000000] b"),
        Error::BoundTooLarge { .. }
    ));
}

#[test]
fn a_model_keeps_its_processes_or_says_why_not() {
    let fischer = Model::load(own("models/fischer8.tck")).unwrap();
    for format in [Format::Tck, Format::Xml] {
        let export = Exporter::finite(format)
            .violations("G !(cs1 && cs2)", &fischer)
            .unwrap();
        assert_eq!((export.size().processes, export.notes().len()), (10, 0));
    }
    let diagonal = "system:s\nevent:e\nclock:1:x\nclock:1:y\nprocess:P\nlocation:P:a{initial:}\n\
                    edge:P:a:a:e{provided: x - y < 2 : do: y = 0}\n";
    let export = Exporter::finite(Format::Tck).violations("G e", &questions::read(diagonal));
    assert!(export.unwrap().notes()[0].contains("diagonal"));
}

#[test]
fn a_large_process_is_folded_for_tchecker_alone() {
    let fischer = std::fs::read_to_string(own("models/fischer3.tck")).unwrap();
    for (bound, violated) in [(10, false), (11, true)] {
        let formula = |at| {
            format!(
                "G(cs{at} && !Y cs{at} -> !Fn[<={bound}](cs{at} && !Y cs{at}, cs{at} && !Y cs{at}))"
            )
        };
        let question = Question::new(
            &[1, 2].map(formula).join(" && "),
            Some(&fischer),
            Words::Infinite,
        );
        let [tck, xml] =
            [Format::Tck, Format::Xml].map(|it| question.export(it, Layout::Flat, ROOMY).unwrap());
        assert!(tck.size().locations * tck.size().clocks <= 2000 && xml.size().locations > 1000);
        assert!(tck.notes()[0].contains(&format!("the {} locations", xml.size().locations)));
        assert_eq!(
            has_behaviour(questions::read(tck.text()), Words::Infinite),
            violated
        );
    }
}

#[test]
fn a_query_lies_beside_an_xml_file() {
    let folder = tempfile::tempdir().unwrap();
    for (words, name) in BOTH.into_iter().zip(["out.q", "out.ltl"]) {
        let export = export("F p", Format::Xml, Layout::Flat, words).unwrap();
        export.save(folder.path().join("out.xml")).unwrap();
        let query = std::fs::read_to_string(folder.path().join(name)).unwrap();
        assert!(query.contains("accepted == 1") && export.command("out.xml").ends_with(name));
        assert_ne!(export.query(name).unwrap().0, Path::new(name));
    }
}

/// The queries read this integer, and our own reader reads the label.
#[test]
fn the_accepted_flag_follows_the_accepting_locations() {
    for (layout, words) in LAYOUTS
        .into_iter()
        .flat_map(|it| BOTH.map(|words| (it, words)))
    {
        let export = export("F a && G(a -> F[1, 3] b)", Format::Xml, layout, words).unwrap();
        let text = export.text().replace("labels: accepting", "labels: marked");
        for (formula, violated) in [("G(marked <-> accepted)", false), ("G !accepted", true)] {
            let question = Question::new(formula, Some(&text), Words::Finite);
            assert_eq!(
                question.answer(Engine::Forward, Duration::from_secs(60)),
                Ok(violated)
            );
        }
    }
}

#[test]
fn a_monitor_is_exported_from_its_own_tables() {
    let exporter = Exporter::infinite(Format::Tck);
    let of_monitor = exporter.traces(mtl!(G(req -> F[<=5] ack))).unwrap();
    assert_eq!(
        of_monitor.text(),
        exporter.traces("G(req -> F[<=5] ack)").unwrap().text()
    );
}

/// Otherwise the random comparisons would say nothing of one of the two ways.
#[test]
fn random_models_are_both_kept_and_unfolded() {
    let mut seen = std::collections::HashMap::<_, usize>::new();
    for seed in 0..100 {
        let question = questions::random_model(&mut mtl_tests::Rng::with_seed(seed));
        for format in [Format::Tck, Format::Xml] {
            if let Ok(export) = question.export(format, Layout::Compflat, 2_000) {
                let (is_kept, has_channels) =
                    (export.notes().is_empty(), question.name.contains("<nta>"));
                *seen.entry((format, has_channels, is_kept)).or_default() += 1;
            }
        }
    }
    assert!(
        seen.len() == 8 && seen.values().all(|&it| it >= 3),
        "{seen:?}"
    );
}
