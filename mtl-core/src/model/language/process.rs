//! A template as UPPAAL's `.xta` files write it:
//!
//! ```text
//! process Door(chan &open) {
//!     clock x;
//!     state shut, ajar { x <= 5 };
//!     init shut;
//!     trans shut -> ajar { sync open?; assign x = 0; }, ajar -> shut { guard x >= 2; };
//! }
//! ```

use super::lexer::Token;
use super::tree::{Command, End, Inert, Template, TemplateBody, TemplateEdge};
use super::{Parsed, Parser};
use crate::model::network::{Location, LocationId, Urgency};
use std::collections::HashMap;

/// A template's locations and branchpoints, by name.
type Ends = HashMap<String, End>;

impl Parser<'_> {
    pub(super) fn template(&mut self) -> Parsed<Template> {
        self.at += 1;
        let (line, name) = (self.line(), self.name()?);
        let start = self.at;
        let body = self.template_body();
        if let Err(error) = &body {
            self.at = start;
            if self.is("(") {
                self.skip_brackets().map_err(|_| error.clone())?;
            }
            self.skip_brackets().map_err(|_| error.clone())?;
        }
        Ok(Template { line, name, body })
    }

    fn template_body(&mut self) -> Parsed<TemplateBody> {
        let (mut body, mut ends) = (TemplateBody::default(), Ends::new());
        match self.is("(") {
            true => body.parameters = self.enclosed(["(", ")"], Self::parameters)?,
            false => self.has_old_syntax = true,
        }
        self.expect("{")?;
        while !self.eat_name("state") {
            if self.is("}") {
                return Err(self.unexpected("`state` and the locations"));
            } else if !self.eat(";") {
                body.declarations.extend(self.declaration()?);
            }
        }
        self.list(|parser| parser.location(&mut body, &mut ends))?;
        if self.eat_name("branchpoint") {
            self.list(|parser| {
                let end = End::Branchpoint(body.branchpoints.len());
                body.branchpoints.push(parser.line());
                parser.declare_end(end, &mut ends).map(drop)
            })?;
        }
        while !self.eat_name("init") {
            let urgency = match () {
                () if self.eat_name("commit") => Urgency::Committed,
                () if self.eat("urgent") => Urgency::Urgent,
                () => return Err(self.unexpected("`commit`, `urgent` or `init`")),
            };
            self.list(|parser| {
                let location = parser.known_location(&mut body, &ends)?;
                location.urgency = location.urgency.max(urgency);
                Ok(())
            })?;
        }
        self.known_location(&mut body, &ends)?.initial = true;
        self.expect(";")?;
        if self.eat_name("trans") {
            self.list(|parser| parser.edge(&mut body, &ends))?;
        }
        self.expect("}").map(|()| body)
    }

    /// Items between commas, and a semicolon.
    fn list(&mut self, item: impl FnMut(&mut Self) -> Parsed<()>) -> Parsed<()> {
        self.separated(",", item)?;
        self.expect(";")
    }

    fn declare_end(&mut self, end: End, ends: &mut Ends) -> Parsed<String> {
        let (place, name) = (self.place.at_line(self.line()), self.name()?);
        match ends.insert(name.clone(), end) {
            None => Ok(name),
            Some(_) => Err(place.error(format!("the location `{name}` is declared twice"))),
        }
    }

    fn known_end(&mut self, ends: &Ends) -> Parsed<End> {
        let (place, name) = (self.place.at_line(self.line()), self.name()?);
        let unknown = || place.error(format!("this template has no location named `{name}`"));
        ends.get(&name).copied().ok_or_else(unknown)
    }

    fn known_location<'b>(
        &mut self,
        body: &'b mut TemplateBody,
        ends: &Ends,
    ) -> Parsed<&'b mut Location> {
        match self.known_end(ends)? {
            End::Location(id) => Ok(&mut body.locations[id.index()].0),
            End::Branchpoint(_) => Err(self.error("expected a location, found a branchpoint")),
        }
    }

    /// `name`, `name { invariant }` or `name { invariant; rate }`
    fn location(&mut self, body: &mut TemplateBody, ends: &mut Ends) -> Parsed<()> {
        let end = End::Location(LocationId(body.locations.len() as u32));
        let location = Location {
            place: self.place.at_line(self.line()),
            name: self.declare_end(end, ends)?,
            ..Location::default()
        };
        let mut invariant = Vec::new();
        if self.eat("{") {
            if !self.is("}") {
                invariant = self.condition()?;
            }
            if self.eat(";") && !self.is("}") {
                body.inert.push((self.line(), Inert::ExponentialRate));
                self.skip_to("}");
            }
            self.expect("}")?;
        }
        body.locations.push((location, invariant));
        Ok(())
    }

    fn edge(&mut self, body: &mut TemplateBody, ends: &Ends) -> Parsed<()> {
        let line = self.line();
        // An edge with no source has that of the one before.
        let from = match (self.peek(0), body.edges.last()) {
            (Token::Word("->" | "-u->"), Some(before)) => before.from,
            _ => self.known_end(ends)?,
        };
        match self.eat("-u->") {
            true => body.inert.push((line, Inert::Uncontrollable)),
            false => self.expect("->")?,
        }
        let mut edge = TemplateEdge::new(line, from, self.known_end(ends)?);
        self.expect("{")?;
        while !self.eat("}") {
            if self.eat_name("select") {
                edge.select.extend(self.bindings()?);
            } else if self.eat_name("guard") {
                edge.guard.extend(self.condition()?);
            } else if edge.synchronisation.is_none() && self.eat_name("sync") {
                edge.synchronisation = self.synchronisation()?;
            } else if self.eat_name("assign") {
                let terms = self.listed(";", Self::term)?;
                edge.update.push(Command::Evaluate(terms));
            } else if self.eat_name("probability") {
                self.skip_to(";");
            } else {
                return Err(self.unexpected("`select`, `guard`, `sync`, `assign` or `}`"));
            }
            self.expect(";")?;
        }
        body.edges.push(edge);
        Ok(())
    }

    /// Passes over a rate or a weight, which may well have floating-point numbers.
    fn skip_to(&mut self, symbol: &str) {
        while !self.is(symbol) && !self.at_end() {
            self.at += 1;
        }
    }
}
