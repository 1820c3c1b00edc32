//! Statements, in both dialects.

use super::lexer::Token;
use super::tree::{
    Base, Command, Declaration, Declarator, Dimension, Initialiser, Kind, Term, TypeName,
};
use super::{Dialect, Parsed, Parser};

const NOTHING: Command = Command::Block(Vec::new());
const ASSERTION_STARTS: [&str; 8] = ["!", "not", "-", "+", "true", "false", "forall", "exists"];

impl Parser<'_> {
    /// An edge's update, which may be empty.
    pub fn update(&mut self) -> Parsed<Vec<Command>> {
        match self.dialect {
            Dialect::TChecker if self.at_end() => Ok(Vec::new()),
            Dialect::TChecker => self.sequence(),
            Dialect::Uppaal => self.commands(),
        }
    }

    /// Up to a closing brace or the end.
    pub(super) fn commands(&mut self) -> Parsed<Vec<Command>> {
        let mut commands = Vec::new();
        while !self.at_end() && !self.is("}") {
            commands.push(self.command()?);
        }
        Ok(commands)
    }

    fn command(&mut self) -> Parsed<Command> {
        self.nested(|parser| {
            let line = parser.line();
            let command = if parser.is("{") {
                return parser
                    .enclosed(["{", "}"], Self::commands)
                    .map(Command::Block);
            } else if parser.at_assert_statement() {
                parser.at += 1;
                let call = Kind::Call("assert".into(), vec![parser.term()?]);
                Command::Evaluate(vec![parser.build(line, call)?])
            } else if parser.at_declaration() {
                return parser.declaration().map(Command::Declare);
            } else if parser.eat("if") {
                let (condition, yes) = (parser.parenthesised()?, parser.command()?);
                let no = parser.eat("else").then(|| parser.command()).transpose()?;
                return Ok(Command::If(condition, [yes, no.unwrap_or(NOTHING)].into()));
            } else if parser.eat("while") {
                return Ok(Command::While(
                    parser.parenthesised()?,
                    parser.command()?.into(),
                ));
            } else if parser.eat("for") {
                return parser.for_loop();
            } else if parser.eat("do") {
                let body = parser.command()?;
                parser.expect("while")?;
                Command::DoWhile(body.into(), parser.parenthesised()?)
            } else if parser.eat("return") {
                Command::Return(line, (!parser.is(";")).then(|| parser.term()).transpose()?)
            } else if let Token::Name(word @ ("break" | "continue" | "switch")) = parser.peek(0) {
                return Err(parser.error(format!("`{word}` is not part of UPPAAL's language")));
            } else {
                Command::Evaluate(parser.listed(";", Self::term)?)
            };
            if !parser.at_end() {
                parser.expect(";")?;
            }
            Ok(command)
        })
    }

    fn parenthesised(&mut self) -> Parsed<Term> {
        self.enclosed(["(", ")"], Self::terms)
    }

    /// Whether `assert e;` comes next. `assert(e)` is a call, and older models use the name freely.
    fn at_assert_statement(&self) -> bool {
        let is_call = || {
            let after = self
                .after_brackets(self.at + 1)
                .map(|it| self.tokens[it].token);
            matches!(after, Some(Token::End | Token::Word(";" | ",")))
        };
        self.peek(0) == Token::Name("assert")
            && match self.peek(1) {
                Token::Word("(") => !is_call(),
                Token::Word("++" | "--") => matches!(self.peek(2), Token::Name(_)),
                Token::Word(word) => ASSERTION_STARTS.contains(&word),
                Token::End => false,
                Token::Name(_) | Token::Number(_) | Token::Unsupported(_) => true,
            }
    }

    fn for_loop(&mut self) -> Parsed<Command> {
        if self.peek(2) == Token::Word(":") {
            let binding = self.enclosed(["(", ")"], Self::binding)?;
            return Ok(Command::ForEach(binding, self.command()?.into()));
        }
        self.expect("(")?;
        let start = self.command()?;
        let condition = if self.is(";") {
            self.number(1)
        } else {
            self.terms()?
        };
        let step = self.enclosed([";", ")"], |parser| parser.listed(")", Self::term))?;
        let lap = vec![
            Command::Block(vec![self.command()?]),
            Command::Evaluate(step),
        ];
        let repeat = Command::While(condition, Command::Block(lap).into());
        Ok(Command::Block(vec![start, repeat]))
    }

    /// TChecker's statements, between semicolons.
    fn sequence(&mut self) -> Parsed<Vec<Command>> {
        let mut commands = vec![self.nested(Self::statement)?];
        while self.eat(";") && !(self.at_end() || self.is("end") || self.is("else")) {
            commands.push(self.nested(Self::statement)?);
        }
        Ok(commands)
    }

    fn statement(&mut self) -> Parsed<Command> {
        let block = |parser: &mut Self| parser.sequence().map(Command::Block);
        if self.eat("nop") {
            Ok(NOTHING)
        } else if self.eat("local") {
            self.local()
        } else if self.eat("if") {
            let condition = self.term()?;
            self.enclosed(["then", "end"], |parser| {
                let yes = block(parser)?;
                let no = parser.eat("else").then(|| block(parser)).transpose()?;
                Ok(Command::If(condition, [yes, no.unwrap_or(NOTHING)].into()))
            })
        } else if self.eat("while") {
            let condition = self.term()?;
            Ok(Command::While(
                condition,
                self.enclosed(["do", "end"], block)?.into(),
            ))
        } else {
            let term = self.term()?;
            match term.kind {
                Kind::Assign(_) => Ok(Command::Evaluate(vec![term])),
                _ => Err(self.error("expected an assignment, as in `x = 0`")),
            }
        }
    }

    fn local(&mut self) -> Parsed<Command> {
        let (line, name) = (self.line(), self.name()?);
        let size = (self.is("[").then(|| self.enclosed(["[", "]"], Self::term))).transpose()?;
        let value = self.eat("=").then(|| self.term()).transpose()?;
        let element = TypeName {
            line,
            constant: false,
            meta: false,
            base: Base::Range([self.number(i32::MIN), self.number(i32::MAX)].into()),
        };
        let declarator = Declarator {
            line,
            element: element.into(),
            reference: false,
            name,
            dimensions: size.into_iter().map(Dimension::Term).collect(),
        };
        let variable = Declaration::Variable(declarator, value.map(Initialiser::One));
        Ok(Command::Declare(vec![variable]))
    }
}
