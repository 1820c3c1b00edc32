//! From XML to parsed templates and declarations.

use crate::model::language::tree::{
    End, Global, Inert, Template, TemplateBody, TemplateEdge, Term,
};
use crate::model::language::{Parser, is_identifier};
use crate::model::limits::{MAX_NAME, MAX_SIZE};
use crate::model::lower::Lowering;
use crate::model::network::{Location, LocationId, Urgency};
use crate::model::{Error, tck};
use roxmltree::{Node, ParsingOptions};
use std::collections::{HashMap, HashSet};

struct Reader<'a> {
    lowering: &'a mut Lowering,
    /// Where each line ends.
    line_ends: Vec<usize>,
}

/// The global declarations and the templates, then the system's declarations.
pub(super) fn read(text: &str, lowering: &mut Lowering) -> Result<Vec<Global>, Error> {
    // Entities would let a small file expand without bound. UPPAAL declares none.
    if text.contains("<!ENTITY") {
        return Err(lowering.error("XML entity declarations are not supported"));
    }
    let options = ParsingOptions {
        allow_dtd: true,
        nodes_limit: MAX_SIZE as u32,
        ..ParsingOptions::default()
    };
    let start = text.len() - text.trim_start().len();
    let ends = text[start..].match_indices('\n').map(|(at, _)| at);
    let skipped = text[..start].matches('\n').map(|_| 0);
    let skipped_lines = skipped.clone().count();
    let xml =
        roxmltree::Document::parse_with_options(&text[start..], options).map_err(|error| {
            let line = match error {
                roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
                    text.lines().count()
                }
                _ => error.pos().row as usize + skipped_lines,
            };
            (lowering.place.at_line(line)).error(format!("this is not well-formed XML: {error}"))
        })?;
    let line_ends = skipped.chain(ends.map(|it| it + 1)).collect();
    Reader {
        lowering,
        line_ends,
    }
    .document(xml.root_element())
}

fn elements<'a, 'i>(node: Node<'a, 'i>) -> impl Iterator<Item = (&'a str, Node<'a, 'i>)> {
    let children = node.children().filter(Node::is_element);
    children.map(|it| (it.tag_name().name(), it))
}

fn children<'a, 'i>(node: Node<'a, 'i>, wanted: &str) -> impl Iterator<Item = Node<'a, 'i>> {
    elements(node).filter_map(move |(tag, child)| (tag == wanted).then_some(child))
}

fn text(node: Node) -> String {
    let texts = node.children().filter(Node::is_text);
    texts.filter_map(|it| it.text()).collect()
}

impl Reader<'_> {
    fn line(&self, node: Node) -> usize {
        self.line_ends
            .partition_point(|&end| end <= node.range().start)
            + 1
    }

    fn error(&self, node: Node, cause: impl Into<String>) -> Error {
        self.lowering.place.at_line(self.line(node)).error(cause)
    }

    fn unknown(&self, node: Node) -> Error {
        let name = node.tag_name().name();
        match (name, node.attribute("kind")) {
            ("label", Some(kind)) => self.error(
                node,
                format!("a label of the kind `{kind:.60}` is not supported here"),
            ),
            _ => self.error(
                node,
                format!("the element <{name:.60}> is not supported here"),
            ),
        }
    }

    fn parse<T>(
        &mut self,
        node: Node,
        rule: fn(&mut Parser) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if let Some((_, inner)) = elements(node).next() {
            return Err(self.unknown(inner));
        }
        let line = self.line(node.first_child().unwrap_or(node));
        self.lowering.parse(&text(node), line, rule)
    }

    fn name(&self, node: Node) -> Result<String, Error> {
        let name = text(node).trim().to_owned();
        match name.is_empty() || (is_identifier(&name) && name.len() <= MAX_NAME) {
            true => Ok(name),
            false => Err(self.error(node, format!("`{name:.60}` is no name"))),
        }
    }

    fn document(mut self, root: Node) -> Result<Vec<Global>, Error> {
        if !root.has_tag_name("nta") && !root.has_tag_name("project") {
            return Err(self.error(
                root,
                "this is no UPPAAL model: its root element is not <nta>",
            ));
        }
        let (mut globals, mut system) = (Vec::new(), Vec::new());
        let mut charts = HashSet::new();
        for (tag, node) in elements(root) {
            match tag {
                "declaration" => globals.extend(self.parse(node, |it| it.globals())?),
                "instantiation" | "system" => system.extend(self.parse(node, |it| it.globals())?),
                "template" => {
                    let name = children(node, "name").last();
                    globals.push(Global::Template(Template {
                        line: self.line(node),
                        name: name.map_or(Ok(String::new()), |it| self.name(it))?,
                        body: self.template(node),
                    }));
                }
                "lsc" => {
                    (self.lowering).warn(self.line(node), "live sequence charts are not checked");
                    let names = children(node, "name");
                    charts.extend(names.map(|it| text(it).trim().to_owned()));
                }
                "queries" => {}
                "imports" if text(node).trim().is_empty() => {}
                _ => return Err(self.unknown(node)),
            }
        }
        system.retain(|it| !matches!(it, Global::Instance(it) if charts.contains(&it.template)));
        globals.extend(system);
        Ok(globals)
    }

    fn template(&mut self, root: Node) -> Result<TemplateBody, Error> {
        let mut body = TemplateBody::default();
        let (mut ids, mut names) = (HashMap::new(), HashSet::new());
        for (tag, node) in elements(root) {
            match tag {
                "parameter" => (body.parameters).extend(self.parse(node, |it| it.parameters())?),
                "declaration" => {
                    (body.declarations).extend(self.parse(node, |it| it.declarations())?);
                }
                "location" | "branchpoint" => {
                    let id = node.attribute("id");
                    let id =
                        id.ok_or_else(|| self.error(node, format!("this {tag} has no `id`")))?;
                    let mut repeated = ids.contains_key(id).then(|| id.to_owned());
                    if tag == "location" {
                        let (location, invariant) = self.location(node, id, &mut body)?;
                        repeated = repeated.or(names.replace(location.name.clone()));
                        ids.insert(id, End::Location(LocationId(body.locations.len() as u32)));
                        body.locations.push((location, invariant));
                    } else {
                        ids.insert(id, End::Branchpoint(body.branchpoints.len()));
                        body.branchpoints.push(self.line(node));
                    }
                    if let Some(name) = repeated {
                        let cause = format!("the {tag} `{name}` is declared twice");
                        return Err(self.error(node, cause));
                    }
                }
                "name" | "init" | "transition" => {}
                _ => return Err(self.unknown(node)),
            }
        }
        match self.reference(root, "init", &ids)? {
            End::Location(initial) => body.locations[initial.index()].0.initial = true,
            End::Branchpoint(_) => return Err(self.error(root, "a branchpoint cannot be initial")),
        }
        for node in children(root, "transition") {
            let edge = self.edge(node, &ids, &mut body)?;
            body.edges.push(edge);
        }
        Ok(body)
    }

    /// The location that the only child with this tag refers to.
    fn reference(&self, parent: Node, tag: &str, ids: &HashMap<&str, End>) -> Result<End, Error> {
        let mut found = children(parent, tag);
        let (Some(node), None) = (found.next(), found.next()) else {
            let what = parent.tag_name().name();
            return Err(self.error(parent, format!("this {what} needs exactly one <{tag}>")));
        };
        let id = node.attribute("ref").unwrap_or_default();
        let unknown = || {
            self.error(
                node,
                format!("this template has no location with the id `{id:.60}`"),
            )
        };
        ids.get(id).copied().ok_or_else(unknown)
    }

    fn location(
        &mut self,
        root: Node,
        id: &str,
        body: &mut TemplateBody,
    ) -> Result<(Location, Vec<Term>), Error> {
        let mut location = Location {
            place: self.lowering.place.at_line(self.line(root)),
            ..Location::default()
        };
        let mut invariant = Vec::new();
        for (tag, node) in elements(root) {
            match (tag, node.attribute("kind")) {
                ("name", _) => location.name = self.name(node)?,
                ("urgent", _) => location.urgency = location.urgency.max(Urgency::Urgent),
                ("committed", _) => location.urgency = Urgency::Committed,
                ("label", Some("invariant")) => {
                    invariant.extend(self.parse(node, |it| it.condition())?)
                }
                ("label", Some("comments")) => {
                    for list in text(node)
                        .lines()
                        .filter_map(|it| it.trim().strip_prefix("labels:"))
                    {
                        location.labels.extend(tck::labels(list, &location.place)?);
                    }
                }
                _ => self.inert(node, body)?,
            }
        }
        if location.name.is_empty() {
            location.name = format!("_{}", id.escape_debug());
        }
        Ok((location, invariant))
    }

    fn edge(
        &mut self,
        root: Node,
        ids: &HashMap<&str, End>,
        body: &mut TemplateBody,
    ) -> Result<TemplateEdge, Error> {
        let from = self.reference(root, "source", ids)?;
        let mut edge =
            TemplateEdge::new(self.line(root), from, self.reference(root, "target", ids)?);
        if root.attribute("controllable") == Some("false") {
            body.inert.push((edge.line, Inert::Uncontrollable));
        }
        for (tag, node) in elements(root) {
            match (tag, node.attribute("kind")) {
                ("source" | "target" | "nail", _) | ("label", Some("comments" | "probability")) => {
                }
                ("label", Some("select")) => {
                    edge.select.extend(self.parse(node, |it| it.bindings())?)
                }
                ("label", Some("guard")) => {
                    edge.guard.extend(self.parse(node, |it| it.condition())?)
                }
                ("label", Some("assignment")) => {
                    edge.update.extend(self.parse(node, |it| it.update())?)
                }
                ("label", Some("synchronisation")) if edge.synchronisation.is_none() => {
                    edge.synchronisation = self.parse(node, |it| it.synchronisation())?;
                }
                _ => self.inert(node, body)?,
            }
        }
        Ok(edge)
    }

    /// Passes a label that changes no behaviour, and refuses anything else.
    fn inert(&self, node: Node, body: &mut TemplateBody) -> Result<(), Error> {
        let kind = node.attribute("kind");
        let inert = match kind.filter(|_| node.has_tag_name("label")) {
            Some(_) if text(node).trim().is_empty() => return Ok(()),
            Some("exponentialrate") => Inert::ExponentialRate,
            Some(kind) if kind.starts_with("testcode") => Inert::TestCode,
            _ => return Err(self.unknown(node)),
        };
        body.inert.push((self.line(node), inert));
        Ok(())
    }
}
