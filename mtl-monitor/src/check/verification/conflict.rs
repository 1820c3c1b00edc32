//! Names the properties that are to blame when no trace meets a requirement.

use super::Findings;
use super::review::Review;
use crate::check::{Checker, Error, Requirement};

/// Properties that no trace meets together.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// Their names, in the order of the requirement.
    pub properties: Vec<String>,
    /// Whether it is proved that without any one of them the rest can be met.
    pub minimal: bool,
}

impl Checker {
    /// Some properties that conflict, if that can be shown. The timeout covers all the searches.
    ///
    /// ```
    /// use mtl_monitor::check::Checker;
    ///
    /// let spec = "property on = F a  property other = G b  property off = G !a";
    /// let conflict = Checker::infinite().conflict(spec)?.unwrap();
    /// assert_eq!(conflict.properties, ["on", "off"]);
    /// # Ok::<(), mtl_monitor::check::Error>(())
    /// ```
    pub fn conflict(&self, requirement: impl Into<Requirement>) -> Result<Option<Conflict>, Error> {
        let spec = requirement.into().resolve()?;
        let found = Review::new(&spec, self, &mut Findings::default()).first_conflict()?;
        let names: Vec<_> = spec.claim.conjuncts().map(|it| it.0).collect();
        Ok(found.map(|(properties, minimal)| Conflict {
            properties: properties.iter().map(|&at| names[at].to_owned()).collect(),
            minimal,
        }))
    }
}
