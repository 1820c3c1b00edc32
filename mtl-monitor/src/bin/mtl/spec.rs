//! Reads the requirement from the command line or a file, and points at its mistakes.

use crate::args::Common;
use crate::terminal::{self, Failure};
use annotate_snippets::{Level, Renderer, Snippet};
use mtl_core::decimal::Decimal;
use mtl_core::model::Model;
use mtl_core::source;
use mtl_core::syntax::{self, Amount, Dialect, Requirement, Settings, Span, Spec, Surroundings};
use mtl_core::text::{is_unprintable, printable, quoted};
use mtl_monitor::check;
use std::collections::HashSet;
use std::io::IsTerminal;
use std::path::Path;

/// How many mistakes of one text are shown.
const MAX_SHOWN: usize = 20;

/// Reads a model, and prints its warnings.
pub fn load_model(path: &Path) -> Result<Model, Failure> {
    let model = Model::load(path).map_err(|error| Failure::new(error.to_string()))?;
    model.warnings().iter().for_each(|it| terminal::warn(it));
    Ok(model)
}

/// A parsed requirement with its text.
pub struct Source {
    pub spec: Spec,
    text: Text,
}

struct Text {
    content: String,
    /// The file's name, if there is a file.
    origin: Option<String>,
}

impl Source {
    /// For the commands whose only operand is the formula.
    pub fn of(common: &Common) -> Result<Self, Failure> {
        Self::beside(common, None)
    }

    /// The same, for a requirement that may speak of a model.
    pub fn beside(common: &Common, model: Option<&Model>) -> Result<Self, Failure> {
        match (&common.formula, &common.file) {
            (Some(_), Some(_)) => Err(Failure::new("give a formula or `-f FILE`, not both")),
            _ => Self::load(common, model),
        }
    }

    /// Reads the file if there is one, or else the formula, and prints any warnings.
    /// It may use the constants of a model, and must use only its names.
    pub fn load(common: &Common, model: Option<&Model>) -> Result<Self, Failure> {
        let (text, dialect) = match (&common.file, &common.formula) {
            (Some(path), _) => {
                let content = source::read(path).map_err(|error| Failure::of_file(path, error))?;
                let origin = Some(printable(&path.display().to_string()));
                (Text { content, origin }, Dialect::of_file(path))
            }
            (None, Some(formula)) => {
                let content = formula
                    .to_str()
                    .ok_or_else(|| Failure::new("the formula is not UTF-8"))?;
                let extension = Path::new(content).extension().unwrap_or_default();
                let is_spec = ["mtl", "mitl"]
                    .iter()
                    .any(|it| extension.eq_ignore_ascii_case(it));
                if is_spec && (!content.contains(' ') || Path::new(content).exists()) {
                    return Err(Failure::new(format!(
                        "to read a file, write `-f {content}`"
                    )));
                }
                (
                    Text {
                        content: content.to_owned(),
                        origin: None,
                    },
                    Dialect::Mtl,
                )
            }
            (None, None) => {
                return Err(Failure::new(
                    "give a formula, or a spec file with `-f FILE`",
                ));
            }
        };
        let placed = |error| text.failure(&[error]);
        let constant = |name: &str| {
            model?
                .network()
                .constant(name)
                .map(|it| Decimal::new(it.into(), 0))
        };
        let surroundings = Surroundings {
            constants: model.map(|_| &constant as _),
            ..Surroundings::default()
        };
        let mut spec = Spec::parse_in(&text.content, dialect, surroundings).map_err(placed)?;
        if common.asks_for_levels() {
            spec.set_levels(&common.pulses).map_err(placed)?;
        }
        for name in spec.unused_pulses() {
            terminal::warn(&format!("no property reads the pulse {}", quoted(name)));
        }
        let source = Self { spec, text };
        source.warn(&[source.spec.warnings(), source.spec.unfailing()].concat());
        model.map_or(Ok(()), |model| source.check_names(model))?;
        Ok(source)
    }

    /// A formula of the command's own.
    pub fn fixed(formula: &str) -> Self {
        let (content, origin) = (formula.into(), None);
        Self {
            spec: Spec::parse(formula, Dialect::Mtl).expect("the formula is valid"),
            text: Text { content, origin },
        }
    }

    /// The requirement in whole ticks, and the length of one if that is known.
    pub fn resolve(&self, common: &Common) -> Result<(Requirement, Option<Amount>), Failure> {
        let settings = Settings {
            tick: common.tick,
            strict_start: common.strict_start,
        };
        let requirement = self
            .spec
            .resolve(settings)
            .map_err(|errors| self.failure(&errors))?;
        Ok((requirement, self.spec.tick.or(common.tick)))
    }

    /// The requirement as the checker takes it.
    pub fn for_checker(&self, common: &Common) -> check::Requirement {
        let mut requirement = match &common.file {
            Some(path) => check::Requirement::source(self.text(), path),
            None => self.text().into(),
        };
        if let Some(tick) = common.tick {
            requirement = requirement.tick(&tick.to_string());
        }
        if common.strict_start {
            requirement = requirement.strict_start();
        }
        if common.asks_for_levels() {
            requirement = requirement.pulses(&common.pulses);
        }
        requirement
    }

    /// Points at the first atom that the model lacks.
    fn check_names(&self, model: &Model) -> Result<(), Failure> {
        let (properties, mut seen) = (&self.spec.properties, HashSet::new());
        let atoms = properties.iter().flat_map(|it| it.formula.atoms());
        for atom in atoms.filter(|&atom| seen.insert(atom)) {
            if let Err(error) = model.network().proposition(atom) {
                let span = self.spec.place_of(atom).unwrap_or(properties[0].span);
                let text = self.text.render(Level::Error, &error.to_string(), span);
                return Err(Failure::rendered(text));
            }
        }
        Ok(())
    }

    pub fn text(&self) -> &str {
        &self.text.content
    }

    /// As in `link.mtl:3`, or `line 3` without a file.
    pub fn line_of(&self, span: Span) -> String {
        let line = span.position(self.text()).line;
        match &self.text.origin {
            Some(file) => format!("{file}:{line}"),
            None => format!("line {line}"),
        }
    }

    pub fn failure(&self, errors: &[syntax::Error]) -> Failure {
        self.text.failure(errors)
    }

    pub fn warn(&self, warnings: &[syntax::Warning]) {
        for warning in warnings.iter().take(MAX_SHOWN) {
            terminal::note(
                &self
                    .text
                    .render(Level::Warning, &warning.to_string(), warning.span),
            );
        }
    }
}

impl Text {
    fn failure(&self, errors: &[syntax::Error]) -> Failure {
        let render =
            |error: &syntax::Error| self.render(Level::Error, &error.to_string(), error.span);
        let rendered: Vec<_> = errors.iter().take(MAX_SHOWN).map(render).collect();
        Failure::rendered(rendered.join("\n"))
    }

    /// The message, its place, and the text around that with the span underlined.
    fn render(&self, level: Level, message: &str, span: Span) -> String {
        const CONTEXT: usize = 48;
        // A mistake at the end of the text belongs after its last word.
        let start = span.start.min(self.content.trim_end().len());
        let (before, rest) = self.content.split_at(start);
        let (inside, after) = rest.split_at((span.end - span.start).min(rest.len()));
        let shown = |text: &mut dyn Iterator<Item = char>| -> Vec<char> {
            let line = text.take_while(|&c| c != '\n').take(CONTEXT);
            line.map(|c| if is_unprintable(c) { ' ' } else { c })
                .collect()
        };
        let mut line: String = shown(&mut before.chars().rev()).iter().rev().collect();
        let from = line.len();
        let underlined = shown(&mut inside.chars());
        line.extend(&underlined);
        let to = line.len();
        if underlined.len() == inside.chars().count() {
            line.extend(shown(&mut after.chars()));
        }
        line.push(' ');
        let position = source::Position::of(&self.content, start);
        let place = self
            .origin
            .as_ref()
            .map(|file| format!("{file}:{position}: "));
        let title = place.unwrap_or_default() + &printable(message);
        let snippet = Snippet::source(&line)
            .line_start(position.line)
            .annotation(level.span(from..to));
        let coloured = std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
        let renderer = if coloured {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        renderer
            .term_width(400)
            .render(level.title(&title).snippet(snippet))
            .to_string()
    }
}
