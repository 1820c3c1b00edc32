//! Writes UPPAAL's XML, with each location and each transition on a line of its own.

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}

fn label(kind: &str, text: &str) -> String {
    format!("<label kind='{kind}'>{}</label>", escaped(text))
}

/// `urgency` is empty, `urgent` or `committed`.
pub fn location(name: &str, invariant: &str, urgency: &str) -> String {
    let urgency = if urgency.is_empty() {
        String::new()
    } else {
        format!("<{urgency}/>")
    };
    let invariant = label("invariant", invariant);
    format!("<location id='{name}'><name>{name}</name>{invariant}{urgency}</location>\n")
}

/// The labels are `select`, guard, synchronisation and update.
pub fn edge(from: &str, to: &str, labels: [&str; 4]) -> String {
    let kinds = ["select", "guard", "synchronisation", "assignment"];
    let labels: String = (kinds.iter().zip(labels))
        .map(|(kind, text)| label(kind, text))
        .collect();
    format!("<transition><source ref='{from}'/><target ref='{to}'/>{labels}</transition>\n")
}

/// It starts in its location `a`.
pub fn template(name: &str, parameters: &str, declarations: &str, parts: &[String]) -> String {
    format!(
        "<template><name>{name}</name><parameter>{}</parameter>\
             <declaration>{}</declaration><init ref='a'/>\n{}</template>",
        escaped(parameters),
        escaped(declarations),
        parts.concat()
    )
}

/// A template with the locations `a` and `b`, and one edge between them.
pub fn one_edge(name: &str, parameters: &str, labels: [&str; 4]) -> String {
    let parts = [
        location("a", "", ""),
        location("b", "", ""),
        edge("a", "b", labels),
    ];
    template(name, parameters, "", &parts)
}

pub fn document(declarations: &str, templates: &[String], system: &str) -> String {
    format!(
        "<nta><declaration>{}</declaration>\n{}<system>{}</system></nta>",
        escaped(declarations),
        templates.concat(),
        escaped(system)
    )
}
