//! A formula as text for the one parser, with the way back from its bytes to Rust's spans.

use mtl_core::source;
use mtl_core::syntax::{self, Dialect, MAX_NESTING};
use proc_macro2::{Delimiter, Group, Spacing, Span, TokenStream, TokenTree};
use std::fmt::Display;
use std::path::PathBuf;
use syn::ext::IdentExt;
use syn::{Error, Ident, LitStr, Result};

pub struct Text {
    pub text: String,
    origin: Origin,
    /// Where the formula starts in the Rust source.
    pub span: Span,
}

enum Origin {
    /// The offset at which each token starts. A bracket is a token; so is a whole `{…}`.
    Tokens(Vec<(usize, TokenTree)>),
    Literal,
    File {
        written: String,
        path: PathBuf,
    },
}

impl Text {
    pub fn new(tokens: TokenStream, span: Span) -> Result<Self> {
        if let Ok(literal) = syn::parse2::<LitStr>(tokens.clone()) {
            return Ok(Self {
                text: literal.value(),
                origin: Origin::Literal,
                span,
            });
        }
        if let Some(literal) = file_name(tokens.clone()) {
            return Self::read(&literal);
        }
        let mut printer = Printer::default();
        printer.stream(tokens, 0)?;
        Ok(Self {
            text: printer.text,
            origin: Origin::Tokens(printer.starts),
            span,
        })
    }

    fn read(literal: &LitStr) -> Result<Self> {
        let (written, span) = (literal.value(), literal.span());
        let package = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default();
        let path = PathBuf::from(package).join(&written);
        let unreadable =
            |cause| format!("cannot read `{written}` in the package's directory: {cause}");
        let text = source::read(&path).map_err(|cause| Error::new(span, unreadable(cause)))?;
        Ok(Self {
            text,
            origin: Origin::File { written, path },
            span,
        })
    }

    pub fn file(&self) -> Option<&PathBuf> {
        match &self.origin {
            Origin::File { path, .. } => Some(path),
            _ => None,
        }
    }

    pub fn dialect(&self) -> Dialect {
        self.file().map(Dialect::of_file).unwrap_or_default()
    }

    /// The tokens that a place covers, or else the nearest one.
    fn tokens(&self, place: syntax::Span) -> Option<(&TokenTree, &TokenTree)> {
        let Origin::Tokens(starts) = &self.origin else {
            return None;
        };
        let before = |end| starts[..starts.partition_point(|&(start, _)| start < end)].last();
        Some((
            &before(place.start + 1)?.1,
            &before(place.end.max(place.start + 1))?.1,
        ))
    }

    /// The span of the first token of a place.
    pub fn span_of(&self, place: syntax::Span) -> Span {
        self.tokens(place)
            .map_or(self.span, |(first, _)| first.span())
    }

    /// The span of a word within a place. The compiler offers to replace that span if the word is
    /// misspelt, so where the word has no token of its own, the span is marked as a macro's.
    pub fn span_of_word(&self, place: syntax::Span, word: &str) -> Span {
        let Origin::Tokens(starts) = &self.origin else {
            return Span::mixed_site().located_at(self.span);
        };
        let from = starts.partition_point(|&(start, _)| start < place.start);
        let mut within = starts[from..]
            .iter()
            .take_while(|&&(start, _)| start < place.end);
        let own =
            within.find(|(_, token)| matches!(token, TokenTree::Ident(it) if it.unraw() == word));
        own.map_or(
            Span::mixed_site().located_at(self.span_of(place)),
            |(_, token)| token.span(),
        )
    }

    /// The very tokens of the Rust expression at a place, if the formula came as tokens.
    pub fn braces_at(&self, place: syntax::Span) -> Option<&Group> {
        match self.tokens(place)? {
            (TokenTree::Group(group), _) => Some(group),
            _ => None,
        }
    }

    /// A span cannot point into a string or a file, so there the message shows the place.
    pub fn message(&self, place: syntax::Span, message: impl Display) -> String {
        let position = place.position(&self.text);
        let name = match &self.origin {
            Origin::Tokens(_) => return message.to_string(),
            Origin::Literal => "in the formula at ",
            Origin::File { written, .. } => &format!("{written}:"),
        };
        const CONTEXT: usize = 60;
        let skipped = (position.column - 1).saturating_sub(CONTEXT);
        let line = self
            .text
            .lines()
            .nth(position.line - 1)
            .unwrap_or_default()
            .chars();
        let line: String = line
            .skip(skipped)
            .take(2 * CONTEXT)
            .map(|c| if c.is_control() { ' ' } else { c })
            .collect();
        let width = place
            .of(&self.text)
            .chars()
            .take_while(|&c| c != '\n')
            .take(CONTEXT)
            .count();
        let (indent, marks) = (
            " ".repeat(position.column - 1 - skipped),
            "^".repeat(width.max(1)),
        );
        format!("{message}\n{name}{position}\n  {line}\n  {indent}{marks}")
    }

    pub fn error(&self, place: syntax::Span, message: impl Display) -> Error {
        match self.tokens(place) {
            Some((first, last)) => Error::new_spanned(quote::quote!(#first #last), message),
            None => Error::new(self.span, self.message(place, message)),
        }
    }
}

/// The literal of `file("…")`.
fn file_name(tokens: TokenStream) -> Option<LitStr> {
    match &tokens.into_iter().take(3).collect::<Vec<_>>()[..] {
        [TokenTree::Ident(name), TokenTree::Group(path)] if name == "file" => {
            syn::parse2(path.stream()).ok()
        }
        _ => None,
    }
}

#[derive(Default)]
struct Printer {
    text: String,
    starts: Vec<(usize, TokenTree)>,
}

impl Printer {
    fn stream(&mut self, tokens: TokenStream, depth: usize) -> Result<()> {
        for token in tokens {
            let text = match &token {
                TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
                    format!("{{{}\n}}", group.stream())
                }
                TokenTree::Group(group) => {
                    self.group(group, depth + 1)?;
                    continue;
                }
                TokenTree::Ident(name) => name.unraw().to_string(),
                // In text this starts a comment, which would hide the rest of the formula.
                TokenTree::Punct(it) if it.as_char() == '#' => {
                    return Err(Error::new(
                        it.span(),
                        "a formula takes only `//` and `/* */` comments",
                    ));
                }
                TokenTree::Punct(it) => it.to_string(),
                TokenTree::Literal(it) => match syn::Lit::new(it.clone()) {
                    syn::Lit::Str(name) => quoted(&name.value()),
                    _ => it.to_string(),
                },
            };
            self.push(&text, token);
        }
        Ok(())
    }

    fn group(&mut self, group: &Group, depth: usize) -> Result<()> {
        if depth > MAX_NESTING {
            return Err(Error::new(group.span_open(), syntax::ErrorKind::TooDeep));
        }
        let (open, close) = match group.delimiter() {
            Delimiter::Bracket => ("[", "]"),
            Delimiter::None if !holds_operator(group) => return self.stream(group.stream(), depth),
            _ => ("(", ")"),
        };
        self.push(open, Ident::new("open", group.span_open()).into());
        self.stream(group.stream(), depth)?;
        self.push(close, Ident::new("close", group.span_close()).into());
        Ok(())
    }

    fn push(&mut self, text: &str, token: TokenTree) {
        let joint = matches!(&token, TokenTree::Punct(it) if it.spacing() == Spacing::Joint && it.as_char() != '/');
        self.starts.push((self.text.len(), token));
        self.text.push_str(text);
        if !joint {
            self.text.push(' ');
        }
    }
}

/// Whether another macro's `$expression` needs parentheses to stay one operand. A path or a
/// number must do without.
fn holds_operator(group: &Group) -> bool {
    let operator = |token| matches!(token, TokenTree::Punct(it) if !".-".contains(it.as_char()));
    group.stream().into_iter().any(operator)
}

fn quoted(name: &str) -> String {
    let escaped = name.replace('\\', "\\\\").replace('"', "\\\"");
    format!("\"{}\"", escaped.replace('\n', "\\u{a}"))
}
