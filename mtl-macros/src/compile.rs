//! From a definition to its tables and plan, or to all of its mistakes.

use crate::input::{Definition, Sample};
use crate::parameters::{self, Parameters, Resolved};
use mtl_core::plan::{Options, Plan};
use mtl_core::syntax::{self, Amount, ErrorKind, Requirement, Spec, Surroundings, Warning};
use mtl_core::table::Automata;
use syn::ext::IdentExt;
use syn::{Error, Result};

/// The most slots in one monitor. The compiler's time grows faster than their number.
const MAX_SLOTS: usize = 4096;
/// The most bytes of state, which the compiler must build as a constant.
const MAX_STATE_BYTES: usize = 64 << 20;

pub struct Compiled {
    pub spec: Spec,
    pub parameters: Parameters,
    pub requirement: Requirement,
    pub automata: Automata,
    pub plan: Plan,
    pub tick: Option<Amount>,
    pub warnings: Vec<Warning>,
}

pub fn compile(definition: &Definition, sample: Option<&Sample>) -> Result<Compiled> {
    let text = &definition.text;
    let placed = |error: syntax::Error| match &error.kind {
        ErrorKind::UnknownConstant(name) if is_one_sided_bound(&text.text, error.span) => {
            let advice = format!("for a Rust constant, write `{{{name}}}`");
            text.error(error.span, format!("{error}; {advice}"))
        }
        _ => text.error(error.span, error),
    };
    let sample = sample.map(|it| it.name.unraw().to_string());
    let around = Surroundings {
        sample: sample.as_deref(),
        constants: None,
    };
    let mut spec = Spec::parse_in(&text.text, text.dialect(), around).map_err(placed)?;
    if let Some((pulses, option)) = &definition.pulses {
        spec.set_levels(pulses).map_err(placed)?;
        // A misspelt pulse would leave its signal a level.
        if let Some(unused) = spec.unused_pulses().first() {
            let message = format!("the formula has no `{unused}`: correct the name, or remove it");
            return Err(Error::new(*option, message));
        }
    }
    let Resolved {
        parameters,
        requirement,
        automata,
        widest,
    } = parameters::resolve(&spec, definition.settings)
        .map_err(|errors| together(errors.into_iter().map(placed)))?;
    let tick = spec.tick.or(definition.settings.tick);
    let mut options = Options::default();
    options.capacity = definition.capacity;
    if let Some((gap, span)) = definition.min_gap {
        options.min_gap = gap.ticks(tick).map_err(|it| Error::new(span, it))?;
    }
    let too_large = |size: usize| {
        let limit = format!("the limit for one monitor is {MAX_SLOTS}: split the requirements");
        let message = format!("this needs {size} gates, atoms and components, and {limit}");
        if size > MAX_SLOTS {
            Err(Error::new(text.span, message))
        } else {
            Ok(())
        }
    };
    too_large(automata.nodes.len().max(automata.conjuncts.len()))?;
    let plan = Plan::new(&widest, options);
    too_large(plan.slots)?;
    let bytes = plan.state_bytes();
    if bytes > MAX_STATE_BYTES {
        let limit = MAX_STATE_BYTES >> 20;
        let message = format!(
            "this needs {bytes} bytes of state, and the limit is {limit} MiB: lower `capacity`"
        );
        return Err(Error::new(text.span, message));
    }
    let warnings = [spec.warnings(), spec.tick_warnings(tick)].concat();
    Ok(Compiled {
        spec,
        parameters,
        requirement,
        automata,
        plan,
        tick,
        warnings,
    })
}

/// Whether a place is the `t` of an interval such as `[<=t]`.
fn is_one_sided_bound(text: &str, place: syntax::Span) -> bool {
    let relation = text[..place.start].rsplit('[').next().unwrap_or_default();
    ["<", "<=", ">", ">="].contains(&relation.trim())
        && text[place.end..].trim_start().starts_with(']')
}

/// One error that reports all of these, of which there is at least one.
pub fn together(errors: impl IntoIterator<Item = Error>) -> Error {
    let mut errors = errors.into_iter();
    let mut first = errors.next().expect("an error");
    first.extend(errors);
    first
}
