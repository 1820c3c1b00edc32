//! A model's text as it was written, before names mean anything.

use crate::model::Error;
use crate::model::code::Operator;
use crate::model::network::{Location, LocationId};
use std::collections::HashSet;
use std::rc::Rc;

/// An expression.
#[derive(Clone, Debug)]
pub struct Term {
    pub line: usize,
    /// How many terms lie on the longest path down from here.
    pub depth: usize,
    pub kind: Kind,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Number(i32),
    Name(String),
    Index(Box<[Term; 2]>),
    Field(Box<Term>, String),
    Call(String, Vec<Term>),
    Not(Box<Term>),
    Binary(Operator, Box<[Term; 2]>),
    All(Vec<Term>),
    Any(Vec<Term>),
    If(Box<[Term; 3]>),
    Assign(Box<Assignment>),
    /// `a, b`, which has the value of the last.
    Sequence(Vec<Term>),
    Quantified(Box<Quantified>),
}

/// `forall (i : T) body`, or the same with `exists` or `sum`.
#[derive(Clone, Debug)]
pub struct Quantified {
    pub quantifier: Quantifier,
    pub over: Binding,
    pub body: Term,
}

/// `target = value`, `target += value`, `++target` or `target++`.
#[derive(Clone, Debug)]
pub struct Assignment {
    pub target: Term,
    pub operator: Option<Operator>,
    pub value: Term,
    /// Whether the term's own value is that of the target before.
    pub postfix: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Quantifier {
    Forall,
    Exists,
    Sum,
}

/// `name : type`
#[derive(Clone, Debug)]
pub struct Binding {
    pub name: String,
    pub domain: TypeName,
}

/// A statement.
#[derive(Clone, Debug)]
pub enum Command {
    Evaluate(Vec<Term>),
    Declare(Vec<Declaration>),
    Block(Vec<Command>),
    If(Term, Box<[Command; 2]>),
    While(Term, Box<Command>),
    DoWhile(Box<Command>, Term),
    ForEach(Binding, Box<Command>),
    /// With its line.
    Return(usize, Option<Term>),
}

/// `channel!` or `channel?`
#[derive(Clone, Debug)]
pub struct Synchronisation {
    pub channel: Term,
    pub sends: bool,
}

#[derive(Clone, Debug)]
pub struct TypeName {
    pub line: usize,
    pub constant: bool,
    pub meta: bool,
    pub base: Base,
}

#[derive(Clone, Debug)]
pub enum Base {
    Int,
    /// `int[min, max]`
    Range(Box<[Term; 2]>),
    Bool,
    Clock,
    Channel {
        urgent: bool,
        broadcast: bool,
    },
    Void,
    Scalar(Box<Term>),
    Struct(Vec<Declarator>),
    Named(String),
}

/// A name with its type: a variable, field, parameter or typedef.
#[derive(Clone, Debug)]
pub struct Declarator {
    pub line: usize,
    pub element: Rc<TypeName>,
    pub reference: bool,
    pub name: String,
    pub dimensions: Vec<Dimension>,
}

#[derive(Clone, Debug)]
pub enum Dimension {
    /// A size, or the name of a type.
    Term(Term),
    Type(TypeName),
}

#[derive(Clone, Debug)]
pub enum Initialiser {
    One(Term),
    /// With its line. An item may name the field that it is for.
    List(usize, Vec<(Option<String>, Initialiser)>),
}

#[derive(Clone, Debug)]
pub enum Declaration {
    Variable(Declarator, Option<Initialiser>),
    Typedef(Declarator),
    Function(Rc<Function>),
    /// A function or constant that needs an unsupported feature, and the error for using it.
    Unusable(String, Error),
}

#[derive(Debug)]
pub struct Function {
    /// Its name and the type of its result.
    pub head: Declarator,
    pub parameters: Vec<Declarator>,
    pub body: Vec<Command>,
    /// Every name that the body assigns or passes on.
    pub written: HashSet<String>,
}

/// What UPPAAL's global and system declarations may hold.
#[derive(Debug)]
pub enum Global {
    Declarations(Vec<Declaration>),
    /// A line, and levels of channels, lowest first. `None` is `default`.
    Priorities(usize, Vec<Vec<Option<Term>>>),
    Template(Template),
    Instance(Instance),
    /// Levels of processes with their lines, lowest priority first.
    System(Vec<Vec<(String, usize)>>),
    /// The line and name of something that changes no behaviour.
    Skipped(usize, &'static str),
}

/// What processes are made from.
#[derive(Debug)]
pub struct Template {
    pub line: usize,
    pub name: String,
    /// A mistake counts only if the system uses the template.
    pub body: Result<TemplateBody, Error>,
}

#[derive(Debug, Default)]
pub struct TemplateBody {
    pub parameters: Vec<Declarator>,
    pub declarations: Vec<Declaration>,
    /// With their invariants.
    pub locations: Vec<(Location, Vec<Term>)>,
    /// The line of each point at which an edge splits into probabilistic branches.
    pub branchpoints: Vec<usize>,
    pub edges: Vec<TemplateEdge>,
    /// What it holds that has no effect, with the line.
    pub inert: Vec<(usize, Inert)>,
}

/// Something that changes no behaviour.
#[derive(Clone, Copy, Debug)]
pub enum Inert {
    ExponentialRate,
    TestCode,
    Uncontrollable,
}

/// An end of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Location(LocationId),
    /// A position in [`TemplateBody::branchpoints`].
    Branchpoint(usize),
}

#[derive(Debug)]
pub struct TemplateEdge {
    pub line: usize,
    pub from: End,
    pub to: End,
    pub select: Vec<Binding>,
    pub guard: Vec<Term>,
    pub synchronisation: Option<Synchronisation>,
    pub update: Vec<Command>,
}

impl TemplateEdge {
    /// An edge with no labels.
    pub fn new(line: usize, from: End, to: End) -> Self {
        Self {
            line,
            from,
            to,
            select: Vec::new(),
            guard: Vec::new(),
            synchronisation: None,
            update: Vec::new(),
        }
    }
}

/// `name(parameters) = template(arguments);`
#[derive(Debug)]
pub struct Instance {
    pub line: usize,
    pub name: String,
    pub parameters: Vec<Declarator>,
    pub template: String,
    pub arguments: Vec<Term>,
}

impl Term {
    /// The name that an element or field belongs to.
    pub fn root(&self) -> Option<&String> {
        match &self.kind {
            Kind::Name(name) => Some(name),
            Kind::Index(parts) => parts[0].root(),
            Kind::Field(whole, _) => whole.root(),
            _ => None,
        }
    }

    /// The names that an assignment to this term may change.
    pub fn assignable_names(&self) -> Vec<String> {
        match &self.kind {
            Kind::Name(name) => vec![name.clone()],
            Kind::Index(parts) => parts[0].assignable_names(),
            Kind::Field(whole, _) => whole.assignable_names(),
            Kind::If(parts) => parts[1..].iter().flat_map(Self::assignable_names).collect(),
            _ => Vec::new(),
        }
    }
}

impl Kind {
    pub fn operands(&self) -> Vec<&Term> {
        match self {
            Self::Number(_) | Self::Name(_) => Vec::new(),
            Self::Field(only, _) | Self::Not(only) => vec![only],
            Self::Index(parts) | Self::Binary(_, parts) => parts.iter().collect(),
            Self::If(parts) => parts.iter().collect(),
            Self::Call(_, parts) | Self::All(parts) | Self::Any(parts) | Self::Sequence(parts) => {
                parts.iter().collect()
            }
            Self::Assign(assignment) => vec![&assignment.target, &assignment.value],
            Self::Quantified(it) => match &it.over.domain.base {
                Base::Range(ends) => vec![&ends[0], &ends[1], &it.body],
                _ => vec![&it.body],
            },
        }
    }
}

impl Command {
    /// Whether no path through it reaches its end.
    pub fn always_returns(&self) -> bool {
        match self {
            Self::Return(..) => true,
            Self::Block(commands) => commands.iter().any(Self::always_returns),
            Self::If(_, branches) => branches.iter().all(Self::always_returns),
            Self::While(condition, _) => matches!(condition.kind, Kind::Number(1..)),
            Self::DoWhile(body, _) | Self::ForEach(_, body) => body.always_returns(),
            Self::Evaluate(_) | Self::Declare(_) => false,
        }
    }
}
