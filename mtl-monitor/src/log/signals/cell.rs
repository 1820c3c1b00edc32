//! Reads the text of one signal's cells as the kind of value that the formula needs.

use super::hex::{self, Suspicion};
use super::quantity::{Units, is_unit};
use super::text::Texts;
use super::word::Word;
use crate::log::number::{BadNumber, Numbers};
use mtl_core::data::{Predicate, Term, Type, Usage, Value, Variables, same_text};
use mtl_core::decimal::Decimal;
use mtl_core::table::Atom;
use mtl_core::text::quoted;

pub struct CellReader {
    pub name: String,
    usage: Usage,
    ty: Option<Type>,
    /// A proposition must be 0 or 1, so that 0.03 V never counts as true.
    is_bit: bool,
    /// Whether an atom computes with it or compares it with a number.
    is_computed_with: bool,
    /// Whether an atom tests it for equality with another variable.
    is_paired: bool,
    /// Whether an atom compares it with a negative number.
    meets_negative: bool,
    /// A key is kept as it is written.
    is_key: bool,
    texts: Texts,
    /// For a variable that is compared with texts, whether a cell held a number, and one a text.
    had_number: bool,
    had_text: bool,
    /// The words for false and for true that came first, of a variable that may be of any kind.
    truth_words: [Option<String>; 2],
    radix: Option<u32>,
    /// Whether the requirement has numbers in hexadecimal, so that the log may have them too.
    expects_hex: bool,
    units: Units,
    /// Whether a plain decimal number needs no second look.
    is_plain: bool,
    /// The first cell that may have been misread.
    pub doubt: Option<String>,
}

impl CellReader {
    fn new(name: &str, usage: Usage) -> Self {
        Self {
            name: name.into(),
            usage,
            ty: None,
            is_bit: usage == Usage::Flag,
            is_computed_with: false,
            is_paired: false,
            meets_negative: false,
            is_key: false,
            texts: Texts::default(),
            had_number: false,
            had_text: false,
            truth_words: [None, None],
            radix: None,
            expects_hex: false,
            units: Units::default(),
            is_plain: usage != Usage::Text,
            doubt: None,
        }
    }

    pub fn of_bit(name: &str) -> Self {
        Self::new(name, Usage::Flag)
    }

    pub fn of_key(name: &str) -> Self {
        Self {
            is_key: true,
            is_plain: false,
            ..Self::new(name, Usage::Any)
        }
    }

    /// A reader for each of the variables.
    pub fn of_each(all: &Variables, expects_hex: bool) -> Vec<Self> {
        let mut readers = Vec::new();
        for variable in &all.variables {
            let mut reader = Self::new(&variable.name, variable.usage);
            if let Some(Type::Enum { values, .. }) = &variable.ty {
                reader.texts.known.clone_from(values);
                reader.texts.is_declared = true;
            }
            (reader.ty, reader.expects_hex) = (variable.ty.clone(), expects_hex);
            readers.push(reader);
        }
        for predicate in &all.predicates {
            for &variable in predicate.variables() {
                readers[variable].take_note_of(predicate, variable);
            }
        }
        readers
    }

    /// Takes in an atom that reads this variable, whose index is `own`.
    fn take_note_of(&mut self, predicate: &Predicate<usize>, own: usize) {
        let is_atom = matches!(predicate, Predicate::Truth(_) | Predicate::Rust(_));
        self.is_bit |= is_atom && self.ty.is_none();
        self.is_paired |= predicate.variables().any(|&other| other != own);
        self.meets_negative |= matches!(
            predicate,
            Predicate::Compare { left: Term::Variable(_), right: Term::Number(it), .. }
                if *it < Decimal::ZERO
        );
        for term in predicate.terms() {
            self.is_computed_with |=
                matches!(term, Term::Number(_) | Term::Unary(..) | Term::Binary(..));
            let is_new = |text: &&str| !self.texts.known.iter().any(|it| same_text(it, text));
            if let Some(text) = term.text().filter(is_new) {
                self.texts.known.push(text.into());
            }
        }
    }

    pub fn needs_value(&self) -> bool {
        self.usage != Usage::Flag
    }

    pub fn needs_number_or_text(&self) -> bool {
        self.is_key || matches!(self.usage, Usage::Number | Usage::Text)
    }

    pub fn may_be_text(&self) -> bool {
        self.usage == Usage::Any && self.is_paired
    }

    /// After a colon, a message may just as well go on in prose, as in `fault: low voltage`.
    pub fn looks_like_value(&self, text: &str, is_whole: bool) -> bool {
        let is_number = || (text.trim_start_matches(['-', '+', '.'])).starts_with(char::is_numeric);
        match self.usage {
            Usage::Flag => ["true", "false", "on", "off"]
                .iter()
                .any(|it| same_text(it, text)),
            Usage::Number => is_number() || is_whole && Word::of(text).is_some(),
            Usage::Text | Usage::Any => {
                self.texts.find(text).is_some() || is_whole && !self.texts.is_declared
            }
        }
    }

    pub fn set_radix(&mut self, radix: u32) -> Result<(), String> {
        if ![2, 8, 10, 16].contains(&radix) {
            return Err(format!("the radix {radix} is none of 2, 8, 10 and 16"));
        }
        self.radix = Some(radix);
        self.is_plain = false;
        Ok(())
    }

    pub fn set_unit(&mut self, unit: &str) {
        self.units.stated = Some(unit.into());
    }

    /// Takes in what the log itself says of the cells. An option has the last word.
    pub fn describe(&mut self, remark: &str) {
        let radix = match remark.to_ascii_lowercase().as_str() {
            "hex" | "hexadecimal" => Some(16),
            "bin" | "binary" => Some(2),
            "octal" => Some(8),
            "dec" | "decimal" | "signed" | "unsigned" => Some(10),
            _ => None,
        };
        self.radix = self.radix.or(radix);
        self.is_plain &= self.radix.is_none();
        if is_unit(remark) && self.units.stated.is_none() {
            self.set_unit(remark);
        }
    }

    /// Whether `0` and `1` need no second look.
    #[inline(always)]
    pub fn is_plain_bit(&self) -> bool {
        self.is_plain && self.is_bit
    }

    /// Reads a plain decimal number quickly, and leaves other cells to [`read`](Self::read).
    #[inline]
    pub fn read_plain(&mut self, cell: &[u8], numbers: &Numbers) -> Option<Decimal> {
        let number = match cell {
            _ if !self.is_plain => return None,
            b"0" => return Some(Decimal::ZERO),
            b"1" => Decimal::ONE,
            _ if hex::is_suggested_by(cell) => return None,
            _ => numbers.read_plain(cell)?,
        };
        self.units.had_bare_number |= number != Decimal::ZERO;
        Some(number)
    }

    /// The value in a cell, unless it says that there is none.
    pub fn read(&mut self, cell: &str, numbers: &mut Numbers) -> Result<Option<Value>, String> {
        if self.is_key {
            return Ok(Some(cell.into()).filter(|_| !matches!(cell, "" | "null")));
        }
        if self.usage == Usage::Text {
            return self.read_enum(cell, numbers).map_err(|it| self.placed(&it));
        }
        // In hexadecimal, `f` is 15.
        let is_digit = self.radix == Some(16) && cell.eq_ignore_ascii_case("f");
        let number = match Word::of(cell).filter(|_| !is_digit) {
            Some(Word::Missing) if self.usage == Usage::Any && !self.texts.is_missing(cell) => {
                return Ok(Some(cell.into()));
            }
            Some(Word::Missing) => return Ok(None),
            Some(Word::Truth(truth)) if !self.is_truth(cell, truth) => {
                return Ok(Some(cell.into()));
            }
            Some(Word::Truth(truth)) => Decimal::new(truth.into(), 0),
            Some(Word::Infinity(infinity)) if self.takes_any_number() => {
                return Ok(Some(infinity.into()));
            }
            _ => match self.read_number(cell, numbers) {
                Ok(number) => number,
                Err(Unread::NoNumber) if self.usage == Usage::Any => return Ok(Some(cell.into())),
                Err(Unread::NoNumber) => return Err(self.placed(&self.malformed(cell))),
                Err(Unread::Refused(cause)) => return Err(self.placed(&cause)),
            },
        };
        self.check(number)?;
        Ok(Some(number.into()))
    }

    /// Whether a word such as `low` is a truth value here. In `changed(fan)`, nothing says whether
    /// `fan` is a Boolean or has the speeds `off`, `low` and `high`. A Boolean keeps to one word
    /// for each value, so any other word is a text.
    fn is_truth(&mut self, word: &str, truth: bool) -> bool {
        if self.usage != Usage::Any {
            return true;
        }
        let first = self.truth_words[usize::from(truth)].get_or_insert_with(|| word.into());
        let is_same = same_text(first, word);
        if !is_same && self.is_paired && self.doubt.is_none() {
            self.doubt = Some(format!(
                "{} has both {} and {}, so it may be an enum that was read as a Boolean: declare \
                 its type",
                quoted(&self.name),
                quoted(first),
                quoted(word)
            ));
        }
        is_same
    }

    fn read_enum(&mut self, cell: &str, numbers: &mut Numbers) -> Result<Option<Value>, String> {
        self.texts.remember(cell);
        if let Some(known) = self.texts.find(cell) {
            self.had_text = true;
            return Ok(Some(known.into()));
        }
        if self.texts.is_missing(cell) {
            return Ok(None);
        }
        self.texts.admit(cell)?;
        let number = numbers.read(cell).ok();
        self.had_number |= number.is_some();
        self.had_text |= number.is_none();
        let number = number.filter(|_| self.is_computed_with);
        Ok(Some(number.map_or_else(|| cell.into(), Value::from)))
    }

    fn read_number(&mut self, cell: &str, numbers: &mut Numbers) -> Result<Decimal, Unread> {
        if let Some(radix @ (2 | 8 | 16)) = self.radix {
            return hex::read_in_radix(cell, radix).ok_or(Unread::NoNumber);
        }
        let whole = numbers.read(cell);
        let split = self.units.split(cell).filter(|_| whole.is_err());
        let (number, unit) = split.map_or((whole, ""), |(it, unit)| (numbers.read(it), unit));
        let number = number.map_err(|bad| match bad {
            BadNumber::Malformed => Unread::NoNumber,
            _ => Unread::Refused(bad.describe(cell, "a number")),
        })?;
        let is_hex = cell.bytes().all(|byte| byte.is_ascii_hexdigit());
        let is_settled = self.radix.is_some() || !unit.is_empty() && self.units.stated.is_some();
        if is_hex && !is_settled && (!unit.is_empty() || hex::is_suggested_by(cell.as_bytes())) {
            self.suspect_hex(cell, number)?;
        }
        let converted = self.units.convert(number, unit, &self.name);
        self.is_plain &= !self.units.is_needed();
        converted.map_err(Unread::Refused)
    }

    /// Judges a cell that is a number both in decimal and in hexadecimal: `0100`, `7E8` or `25C`.
    fn suspect_hex(&mut self, cell: &str, number: Decimal) -> Result<(), Unread> {
        let has_letter = !cell.bytes().all(|byte| byte.is_ascii_digit());
        match hex::judge(cell, number, &self.name, self.expects_hex) {
            // Only equality counts, and `1E1` is not `10` among identifiers.
            _ if self.usage == Usage::Any && has_letter => return Err(Unread::NoNumber),
            _ if self.usage == Usage::Any => {}
            Suspicion::Grave(cause) => return Err(Unread::Refused(cause)),
            Suspicion::Slight(cause) if self.doubt.is_none() => {
                self.doubt = Some(self.placed(&cause))
            }
            _ => {}
        }
        Ok(())
    }

    fn takes_any_number(&self) -> bool {
        !self.is_bit && self.ty.as_ref().and_then(Type::range).is_none()
    }

    /// The number that a vector stands for. A dump does not say which vectors are signed, so only
    /// a declared type of the same width makes the top bit a sign.
    #[inline]
    pub fn with_sign(&mut self, bits: i128, width: usize) -> i128 {
        if !(2..127).contains(&width) || bits >> (width - 1) != 1 {
            return bits;
        }
        let is_declared_signed = match self.ty {
            Some(Type::Integer { signed, bits: own }) if signed && own as usize == width => {
                return bits - (1 << width);
            }
            Some(Type::Integer { signed, .. }) => signed,
            _ => false,
        };
        if (is_declared_signed || self.meets_negative) && self.doubt.is_none() {
            self.doubt = Some(self.placed(&format!(
                "the {width} bits of {bits} were read without a sign: they have one only if the \
                 spec declares a signed type of that width"
            )));
        }
        bits
    }

    /// A warning, if the requirement has a text that the log only nearly has.
    pub fn misspelling(&self) -> Option<String> {
        let (wanted, found) = self.texts.near_miss()?;
        let (name, wanted, found) = (quoted(&self.name), quoted(wanted), quoted(found));
        Some(format!(
            "{name} is never {wanted}, but it is {found}: check the spelling"
        ))
    }

    /// Fails for a number that this variable cannot have.
    #[inline]
    pub fn check(&mut self, number: Decimal) -> Result<(), String> {
        if self.is_bit && number != Decimal::ZERO && number != Decimal::ONE {
            return Err(self.not_a_bit(number));
        }
        if self.ty.is_some() || self.usage == Usage::Text {
            self.check_type(number)?;
        }
        Ok(())
    }

    fn check_type(&mut self, number: Decimal) -> Result<(), String> {
        self.had_number = true;
        let Some(ty) = &self.ty else { return Ok(()) };
        let fits = match ty.range() {
            Some(range) => {
                let whole = number.aligned(Decimal::ONE).filter(|_| number.is_whole());
                whole.is_some_and(|(whole, _)| range.contains(&whole))
            }
            None => !matches!(ty, Type::Enum { .. }),
        };
        match fits {
            true => Ok(()),
            false => Err(format!(
                "{} is {number}, but is declared as {}",
                quoted(&self.name),
                quoted(&ty.to_string())
            )),
        }
    }

    /// A log that numbers its states would never equal `"Fault"`, and so hide every fault.
    pub fn check_at_end(&self) -> Result<(), String> {
        let is_numeric = |text: &String| text.parse::<Decimal>().is_ok();
        let has_only_numbers = self.had_number && !self.had_text && !self.is_computed_with;
        match self.texts.known.first() {
            Some(text) if has_only_numbers && !self.texts.known.iter().any(is_numeric) => {
                Err(format!(
                    "{} is compared with the text {}, but the log gives it only numbers: compare \
                     it with a number",
                    quoted(&self.name),
                    quoted(text)
                ))
            }
            _ => Ok(()),
        }
    }

    #[cold]
    fn not_a_bit(&self, number: Decimal) -> String {
        let atom = Atom {
            name: &self.name,
            comparison: None,
        };
        format!(
            "{} is {number}, which is neither 0 nor 1: compare it with a number, as in `{atom} != 0`",
            quoted(&self.name)
        )
    }

    fn malformed(&self, cell: &str) -> String {
        let is_hex = cell.bytes().all(|byte| byte.is_ascii_hexdigit());
        let expected = match self.radix {
            _ if !self.needs_value() => "0, 1, true, false, high or low".into(),
            Some(radix) => format!("a number in radix {radix}"),
            None if is_hex => {
                let option = quoted(&format!("--radix {}=16", self.name));
                format!("a decimal number: if it is hexadecimal, pass {option}")
            }
            None => "a number".into(),
        };
        BadNumber::Malformed.describe(cell, &expected)
    }

    fn placed(&self, message: &str) -> String {
        format!("in {}, {message}", quoted(&self.name))
    }
}

/// Why a cell was not read as a number.
enum Unread {
    NoNumber,
    Refused(String),
}
