//! Definitions, and putting them in where they are used.
//!
//! In a body, a parameter is named by its position, in a way that no text can spell. So it cannot
//! capture a proposition of the same name in another definition.

use super::{Parsed, Parser};
use crate::syntax::{Error, ErrorKind, Formula, Span};
use crate::table::Atom;

/// A named formula with parameters.
#[derive(Clone)]
pub(super) struct Definition<'a> {
    parameters: Vec<&'a str>,
    body: Parsed,
    /// The variables of parameters that the body compares with a number that has a point.
    with_point: Vec<String>,
}

/// One use of a definition.
struct Call<'a> {
    parameters: &'a [&'a str],
    arguments: &'a [Parsed],
    with_point: &'a [String],
    span: Span,
}

impl Parser<'_> {
    pub(super) fn definition(&mut self) -> Result<(), Error> {
        let span = self.span();
        let name = self.fresh_name()?;
        if self.is(0, "(") {
            self.parameters = self.list(Self::name)?;
        }
        let mut sorted = self.parameters.clone();
        sorted.sort_unstable();
        if let Some(twice) = sorted.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(ErrorKind::NameTaken(twice[0].into()).at(self.since(span)));
        }
        self.equals()?;
        let body = self.formula()?;
        if self.variables.contains(name) {
            return Err(ErrorKind::NameTaken(name.into()).at(span));
        }
        let own = body
            .atoms()
            .filter(|it| split_parameter(&it.name).is_some());
        let definition = Definition {
            parameters: std::mem::take(&mut self.parameters),
            with_point: own
                .filter_map(|it| self.with_point.take(&it.name))
                .collect(),
            body,
        };
        self.definitions.insert(name, definition);
        Ok(())
    }

    pub(super) fn is_definition(&self, name: &str) -> bool {
        self.definitions.contains_key(name) && !self.parameters.contains(&name) && !self.is(1, ".")
    }

    /// The body of a definition, with the arguments that follow put in.
    pub(super) fn call(&mut self, name: &str) -> Result<Parsed, Error> {
        let start = self.span();
        self.skip(1);
        let Definition {
            parameters,
            mut body,
            with_point,
        } = self.definitions[name].clone();
        self.grow(body.subformulas().count())?;
        let arguments = if self.is(0, "(") {
            self.list(Self::formula)?
        } else {
            Vec::new()
        };
        let span = self.since(start);
        if arguments.len() != parameters.len() {
            return Err(ErrorKind::WrongArguments(name.into(), parameters.len()).at(span));
        }
        let call = Call {
            parameters: &parameters,
            arguments: &arguments,
            with_point: &with_point,
            span,
        };
        self.substitute(&mut body, &call)?;
        self.shallow(body)
    }

    fn substitute(&mut self, formula: &mut Parsed, call: &Call) -> Result<(), Error> {
        let Formula::Atom(atom) = formula else {
            let mut operands = formula.operands_mut().into_iter();
            return operands.try_for_each(|it| self.substitute(it, call));
        };
        let Some((at, fields)) = split_parameter(&atom.name) else {
            return Ok(());
        };
        match &call.arguments[at] {
            argument if atom.comparison.is_none() && fields.is_empty() => {
                self.grow(argument.subformulas().count())?;
                *formula = argument.clone();
            }
            Formula::Atom(Atom {
                name,
                comparison: None,
            }) if !name.starts_with('{') => {
                // Definitions that pass on `x.a` to each other could double a name each time.
                self.grow(name.len() / NAME_BYTES_PER_NODE)?;
                let name = format!("{name}{fields}");
                if call.with_point.contains(&atom.name) {
                    self.with_point.insert(name.clone());
                }
                atom.name = name;
                self.note_place(atom, call.span);
            }
            _ => return Err(ErrorKind::NotAVariable(call.parameters[at].into()).at(call.span)),
        }
        Ok(())
    }
}

/// How much of a name counts as one operator or atom against the limit.
const NAME_BYTES_PER_NODE: usize = 64;

/// The name in a body of a parameter, or of a path from one such as `x.busy` or `x[0]`.
pub(super) fn parameter_name(parameters: &[&str], name: &str) -> Option<String> {
    let (root, fields) = split_root(name);
    let index = parameters.iter().position(|parameter| *parameter == root)?;
    Some(format!("\0{index}{fields}"))
}

fn split_parameter(name: &str) -> Option<(usize, &str)> {
    let (index, fields) = split_root(name.strip_prefix('\0')?);
    Some((index.parse().ok()?, fields))
}

fn split_root(path: &str) -> (&str, &str) {
    path.split_at(path.find(['.', '[', '(']).unwrap_or(path.len()))
}
