//! Finds the properties that are to blame when no trace meets a spec.

use super::{Doubt, Possible, Remark, Review, without};
use crate::check::refine::names;
use crate::check::{Claim, Error, Options};
use std::time::Instant;

/// Properties that no trace meets together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    /// Their indices among the conjuncts, ascending.
    pub properties: Vec<usize>,
    /// Whether it is proved that without any one of them the rest can be met.
    pub minimal: bool,
}

/// Some conjuncts that conflict, if that can be shown. The timeout covers all the searches.
pub fn conflict(spec: &Claim, options: &Options) -> Result<Option<Conflict>, Error> {
    let (start, mut review) = (Instant::now(), Review::new(spec, options));
    let Possible::No(properties) = review.possible(&review.all(), None)? else {
        return Ok(None);
    };
    review.advisory_since = Some(start);
    review.minimal(&properties, None).map(Some)
}

impl Review<'_> {
    /// Reports properties that cannot be met, alone or together, and tells whether there are none.
    pub(super) fn consistency(&mut self) -> Result<bool, Error> {
        let mut rest = self.all();
        while let Some(properties) = self.conflict(&rest)? {
            let conflict = self.minimal(&properties, None)?;
            rest = without(&rest, &conflict.properties);
            self.remarks.push(Remark::Conflict(conflict));
        }
        Ok(rest == self.all())
    }

    /// Drops from properties that no trace meets each one that this does not depend on.
    pub(super) fn minimal(
        &self,
        properties: &[usize],
        extra: Option<&Claim>,
    ) -> Result<Conflict, Error> {
        let (mut kept, mut minimal) = (properties.to_vec(), true);
        // Most play no part, so they are first dropped by the handful.
        let sizes = std::iter::successors(Some(kept.len() / 4), |it| Some(it / 4));
        for handful in sizes.take_while(|&it| it > 1).chain([1]) {
            for dropped in kept.clone().rchunks(handful) {
                let rest = without(&kept, dropped);
                if rest.len() == kept.len() {
                    continue;
                }
                // One search has coped with more than these, so none need be left out at first.
                match self.search(0, &rest, extra, |_| ())? {
                    Possible::No(fewer) => kept = fewer,
                    Possible::Yes => {}
                    Possible::Open(_) => minimal &= handful > 1,
                }
            }
        }
        Ok(Conflict {
            properties: kept,
            minimal,
        })
    }

    /// Some of the properties that no trace meets together.
    fn conflict(&mut self, properties: &[usize]) -> Result<Option<Vec<usize>>, Error> {
        let cause = match self.possible(properties, None)? {
            Possible::Yes => return Ok(None),
            Possible::No(conflict) => return Ok(Some(conflict)),
            Possible::Open(cause) => cause,
        };
        // A part of them may be small enough to decide.
        self.advisory_since = Some(Instant::now());
        let singles = properties.iter().map(|&it| vec![it]);
        let related = properties.iter().map(|&it| self.related(it, properties));
        let mut parts: Vec<_> = singles.chain(related).collect();
        parts.sort_by_key(|it| (it.len(), it.clone()));
        parts.dedup();
        let mut found = None;
        for part in parts.into_iter().filter(|it| it.len() < properties.len()) {
            if let Possible::No(conflict) = self.possible(&part, None)? {
                found = Some(conflict);
                break;
            }
        }
        self.advisory_since = None;
        if found.is_none() {
            self.remarks.push(Remark::Open {
                doubt: Doubt::CanBeMet,
                properties: properties.to_vec(),
                cause,
            });
        }
        Ok(found)
    }

    /// The properties that share a name with this one.
    fn related(&self, property: usize, among: &[usize]) -> Vec<usize> {
        let formulas: Vec<_> = self.spec.conjuncts().map(|(_, formula)| formula).collect();
        let own: Vec<_> = names(formulas[property]).collect();
        let shares =
            |&at: &usize| at == property || names(formulas[at]).any(|it| own.contains(&it));
        among.iter().copied().filter(shares).collect()
    }
}
