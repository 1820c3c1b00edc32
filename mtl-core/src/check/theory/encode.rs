//! Writes what the atoms of a family say as clauses of linear constraints.
//!
//! `abs(a - b) <= 5` becomes `m <= 5`, with clauses that make the helper `m` the larger of `a - b`
//! and `b - a`. A product of two variables is a helper of which nothing is known. That admits too
//! many values, never too few, so "impossible" is always right.

use super::linear::{Clause, Constraint, Ratio, Sum, Unknown, whole};
use crate::data::{Binary, Predicate, Term, Type, Unary, Usage, Value, Variable, same_text};
use crate::table::Relation;
use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};
use std::collections::HashMap;

/// A mask or a shift of more bits is not followed.
const MAX_BITS: u64 = 256;
/// How many constants are tried for one operand of a product.
const MAX_GUESSES: usize = 48;

/// With `n` variables, unknown `v` is variable `v`, `n + v` its previous value, and the rest helpers.
#[derive(Debug, Default)]
pub(super) struct Encoding {
    pub is_integer: Vec<bool>,
    /// For each variable, what its type says of it.
    pub domains: Vec<Vec<Clause>>,
    pub atoms: Vec<AtomClauses>,
    /// A text is represented by its place in this list, counted from 1.
    pub texts: Vec<String>,
}

#[derive(Debug, Default)]
pub(super) struct AtomClauses {
    /// What follows if it is false, and if it is true.
    pub by_truth: [Vec<Clause>; 2],
    /// Ways to make its products linear, by fixing an operand. They serve only to find values.
    pub guesses: Vec<Clause>,
}

struct Encoder<'a> {
    variables: &'a [Variable],
    encoding: Encoding,
    /// By what they stand for, so that `x * y` is one unknown in all atoms.
    helpers: HashMap<(&'static str, Vec<Sum>), Unknown>,
    constants: Vec<Ratio>,
    /// What defines the helpers of the atom in hand.
    definitions: Vec<Clause>,
    /// Each makes a term of the atom in hand NaN.
    undefined: Vec<Constraint>,
    guesses: Vec<Clause>,
}

impl Encoding {
    pub fn new(variables: &[Variable], predicates: &[Predicate<usize>]) -> Self {
        let is_integer = |it: &Variable| match it.usage {
            Usage::Flag | Usage::Text => true,
            Usage::Any | Usage::Number => matches!(it.ty, Some(Type::Integer { .. })),
        };
        let mut encoder = Encoder {
            variables,
            encoding: Self {
                is_integer: variables.iter().chain(variables).map(is_integer).collect(),
                ..Self::default()
            },
            helpers: HashMap::new(),
            constants: likely_values(predicates),
            definitions: Vec::new(),
            undefined: Vec::new(),
            guesses: Vec::new(),
        };
        let domains = (0..variables.len()).map(|at| encoder.domain(at)).collect();
        let atoms = predicates.iter().map(|it| encoder.atom(it)).collect();
        Self {
            domains,
            atoms,
            ..encoder.encoding
        }
    }
}

/// Small numbers, and those at and beside the constants of the atoms.
fn likely_values(predicates: &[Predicate<usize>]) -> Vec<Ratio> {
    let constants = predicates
        .iter()
        .flat_map(Predicate::terms)
        .filter_map(|it| match it {
            &Term::Number(number) => Value::from(number).to_ratio(),
            _ => None,
        });
    let steps = [whole(0), whole(1), whole(-1), whole(1) / whole(2)];
    let beside = |it: Ratio| steps.each_ref().map(|step| &it + step);
    let mut values: Vec<_> = [1, 2, 10, -1, 0].map(whole).into();
    for value in constants.flat_map(beside) {
        if values.len() < MAX_GUESSES && !values.contains(&value) {
            values.push(value);
        }
    }
    values
}

impl Encoder<'_> {
    fn domain(&mut self, at: usize) -> Vec<Clause> {
        let (variable, own) = (&self.variables[at], Sum::unknown(at));
        if let Some(Type::Enum { values, .. }) = &variable.ty {
            let is = |value: &String| vec![Constraint::equal(&own, &self.text(value))];
            return vec![values.iter().map(is).collect()];
        }
        let range = match variable.usage {
            Usage::Flag => Some(0..=1),
            _ => variable.ty.as_ref().and_then(Type::range),
        };
        let within = |range: std::ops::RangeInclusive<i128>| {
            let [low, high] = [*range.start(), *range.end()].map(|it| Sum::constant(whole(it)));
            vec![vec![
                Constraint::at_most(&low, &own),
                Constraint::at_most(&own, &high),
            ]]
        };
        range.map(within).into_iter().collect()
    }

    fn text(&mut self, text: &str) -> Sum {
        let texts = &mut self.encoding.texts;
        let known = texts.iter().position(|it| same_text(it, text));
        let at = known.unwrap_or_else(|| {
            texts.push(text.into());
            texts.len() - 1
        });
        Sum::constant(whole(at + 1))
    }

    fn is_text(&self, term: &Term<usize>) -> bool {
        let variable = term.as_variable().map(|&at| &self.variables[at]);
        term.text().is_some() || variable.is_some_and(|it| it.usage == Usage::Text)
    }

    fn atom(&mut self, predicate: &Predicate<usize>) -> AtomClauses {
        let (left, relation, right) = match predicate {
            &(Predicate::Truth(at) | Predicate::Rust(at)) => {
                (&Term::Variable(at), Relation::Unequal, &Term::Bool(false))
            }
            Predicate::Compare {
                left,
                relation,
                right,
            } => (left, *relation, right),
        };
        let is_equality = matches!(relation, Relation::Equal | Relation::Unequal);
        let compares_texts = is_equality && self.is_text(left) && self.is_text(right);
        // Of a text beside a number nothing is claimed: the variable may hold either.
        if !compares_texts
            && left
                .subterms()
                .chain(right.subterms())
                .any(|it| self.is_text(it))
        {
            return AtomClauses::default();
        }
        let (left, right) = (self.term(left), self.term(right));
        let definitions = std::mem::take(&mut self.definitions);
        let undefined = std::mem::take(&mut self.undefined);
        let clauses = |truth: bool| {
            let mut clauses = definitions.clone();
            let wanted = if truth { relation } else { opposite(relation) };
            let mut cases = Constraint::cases(&left, wanted, &right);
            // With NaN, only `!=` holds.
            match truth == (relation == Relation::Unequal) {
                true => cases.extend(undefined.iter().map(|it| vec![it.clone()])),
                false => clauses.extend(undefined.iter().map(Constraint::negated)),
            }
            clauses.push(cases);
            clauses
        };
        AtomClauses {
            by_truth: [false, true].map(clauses),
            guesses: std::mem::take(&mut self.guesses),
        }
    }

    fn term(&mut self, term: &Term<usize>) -> Sum {
        match term {
            &Term::Number(number) => {
                Sum::constant(Value::from(number).to_ratio().unwrap_or_default())
            }
            &Term::Bool(value) => Sum::constant(whole(u8::from(value))),
            Term::Text(_) | Term::Variant(_) => self.text(term.text().unwrap_or_default()),
            &Term::Variable(at) => Sum::unknown(at),
            &Term::Previous(at) => Sum::unknown(self.variables.len() + at),
            Term::Unary(Unary::Negate, operand) => negative(&self.term(operand)),
            Term::Unary(Unary::Abs, operand) => {
                let operand = self.term(operand);
                self.larger(negative(&operand), operand)
            }
            Term::Binary(binary, left, right) => {
                let (mut left, mut right) = (self.term(left), self.term(right));
                if binary.needs_integers() {
                    (left, right) = (self.integer(left), self.integer(right));
                }
                self.binary(*binary, left, right)
            }
        }
    }

    fn binary(&mut self, binary: Binary, left: Sum, right: Sum) -> Sum {
        let commutes = matches!(binary, Binary::Multiply | Binary::BitAnd);
        if commutes && left.as_constant().is_some() && right.as_constant().is_none() {
            return self.binary(binary, right, left);
        }
        let fits = |it: &Ratio| it.numer().bits() <= MAX_BITS;
        match (binary, right.as_constant()) {
            (Binary::Add, _) => left.plus(&Ratio::one(), &right),
            (Binary::Subtract, _) => left.minus(&right),
            (Binary::Max, _) => self.larger(left, right),
            (Binary::Min, _) => negative(&self.larger(negative(&left), negative(&right))),
            (Binary::Multiply, Some(factor)) => left.times(factor),
            (Binary::Divide, Some(by)) if !by.is_zero() => left.times(&by.recip()),
            (Binary::Remainder, Some(by)) if !by.is_zero() => self.remainder(&left, &by.abs()),
            (Binary::BitAnd, Some(mask)) if fits(mask) => self.masked(&left, mask.numer()),
            (Binary::ShiftRight, Some(by)) => match by.to_u64().filter(|&it| it <= MAX_BITS) {
                Some(bits) => self.floor(left.times(&power_of_two(bits).recip())),
                None => self.not_linear(binary, left, right),
            },
            _ => self.not_linear(binary, left, right),
        }
    }

    fn helper(&mut self, job: &'static str, of: Vec<Sum>, is_integer: bool) -> Sum {
        let all = &mut self.encoding.is_integer;
        Sum::unknown(*self.helpers.entry((job, of)).or_insert_with(|| {
            all.push(is_integer);
            all.len() - 1
        }))
    }

    fn is_whole(&self, sum: &Sum) -> bool {
        sum.is_whole(&self.encoding.is_integer)
    }

    fn larger(&mut self, a: Sum, b: Sum) -> Sum {
        let is_whole = self.is_whole(&a) && self.is_whole(&b);
        let larger = self.helper("max", vec![a.clone(), b.clone()], is_whole);
        let bounds = [&a, &b].map(|it| Constraint::at_most(it, &larger));
        let is_one = [&a, &b].map(|it| vec![Constraint::at_most(&larger, it)]);
        self.definitions
            .extend([vec![bounds.into()], is_one.into()]);
        larger
    }

    fn floor(&mut self, sum: Sum) -> Sum {
        if let Some(constant) = sum.as_constant() {
            return Sum::constant(constant.floor());
        }
        if self.is_whole(&sum) {
            return sum;
        }
        let floor = self.helper("floor", vec![sum.clone()], true);
        let next = Sum::constant(Ratio::one()).plus(&Ratio::one(), &floor);
        let bounds = vec![
            Constraint::at_most(&floor, &sum),
            Constraint::below(&sum, &next),
        ];
        self.definitions.push(vec![bounds]);
        floor
    }

    /// An operand that makes the result NaN unless it is a whole number.
    fn integer(&mut self, sum: Sum) -> Sum {
        let floor = self.floor(sum.clone());
        if floor != sum {
            self.undefined.push(Constraint::below(&floor, &sum));
        }
        floor
    }

    /// It has the sign of the dividend.
    fn remainder(&mut self, dividend: &Sum, by: &Ratio) -> Sum {
        let (zero, limit) = (Sum::default(), Sum::constant(by.clone()));
        let quotient = self.helper("quotient", vec![dividend.clone(), limit.clone()], true);
        let rest = dividend.minus(&quotient.times(by));
        let is_small = [&rest, &negative(&rest)].map(|it| Constraint::below(it, &limit));
        let signs = vec![
            [dividend, &rest]
                .map(|it| Constraint::at_most(&zero, it))
                .into(),
            [dividend, &rest]
                .map(|it| Constraint::at_most(it, &zero))
                .into(),
        ];
        self.definitions.extend([vec![is_small.into()], signs]);
        rest
    }

    /// `x` with its bits below `n` cleared is `floor(x / 2^n) * 2^n`. That is added where a run of
    /// ones in the mask starts, and taken away where it ends.
    fn masked(&mut self, sum: &Sum, mask: &BigInt) -> Sum {
        let (mut masked, mut was_set) = (Sum::default(), false);
        for bit in 0..=mask.bits() {
            if mask.bit(bit) != was_set {
                let weight = power_of_two(bit);
                let upper = self.floor(sum.times(&weight.recip()));
                masked = masked.plus(&if was_set { -weight } else { weight }, &upper);
                was_set = !was_set;
            }
        }
        masked
    }

    fn not_linear(&mut self, binary: Binary, left: Sum, right: Sum) -> Sum {
        let is_whole = binary != Binary::Divide && self.is_whole(&left) && self.is_whole(&right);
        let result = self.helper(binary.symbol(), vec![left.clone(), right.clone()], is_whole);
        let zero = Sum::default();
        match binary {
            Binary::Divide | Binary::Remainder => {
                self.undefined.push(Constraint::equal(&right, &zero))
            }
            Binary::ShiftRight => self.undefined.push(Constraint::below(&right, &zero)),
            _ => {}
        }
        // If `fixed` is the constant, then `scaled` times the constant is `product`.
        let ways = match binary {
            Binary::Multiply => vec![(&right, &left, &result), (&left, &right, &result)],
            Binary::Divide => vec![(&right, &result, &left)],
            _ => return result,
        };
        let mut cases = Clause::new();
        for constant in &self.constants {
            cases.extend(ways.iter().map(|(fixed, scaled, product)| {
                vec![
                    Constraint::equal(fixed, &Sum::constant(constant.clone())),
                    Constraint::equal(&scaled.times(constant), product),
                ]
            }));
        }
        self.guesses.push(cases);
        result
    }
}

fn negative(sum: &Sum) -> Sum {
    sum.times(&whole(-1))
}

fn power_of_two(bits: u64) -> Ratio {
    whole(BigInt::one() << bits)
}

/// The relation that holds of two numbers just when this one does not.
fn opposite(relation: Relation) -> Relation {
    match relation {
        Relation::Less => Relation::AtLeast,
        Relation::AtMost => Relation::Greater,
        Relation::Equal => Relation::Unequal,
        Relation::Unequal => Relation::Equal,
        Relation::AtLeast => Relation::Less,
        Relation::Greater => Relation::AtMost,
    }
}
