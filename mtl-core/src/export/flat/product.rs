//! The part of model × components that edges lead to from the start.

use super::join::{Holdings, Join};
use crate::check::Words;
use crate::export::component::HoldingId;
use crate::export::net::{Location, Net};
use crate::export::plain::{Jump, Plain, StateId};
use crate::export::{Error, Source};
use crate::model::{ClockId, Constraint};
use biodivine_lib_bdd::Bdd;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::rc::Rc;

type Interner<T> = IndexSet<T, FxBuildHasher>;
/// The value of each atom.
type Letter = Vec<bool>;

/// What a fair run does again and again: a component's position, or after those, an acceptance set
/// of the model.
pub(super) type Duty = usize;

/// An edge of the product.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Link {
    pub guard: Vec<Constraint>,
    pub resets: Vec<ClockId>,
    /// The duties that it does not do.
    pub neglects: Vec<Duty>,
    label: usize,
    pub target: usize,
}

pub(super) struct Product<'a> {
    join: Join<'a>,
    model: Option<Plain<'a>>,
    words: Words,
    /// The states that a run starts in come first.
    states: Interner<(StateId, usize)>,
    pub initial_count: usize,
    /// By source.
    pub links: Vec<Vec<Link>>,
    holdings: Interner<Holdings>,
    labels: Interner<Bdd>,
    /// The moves of the components alone, with holdings as their targets.
    moves: FxHashMap<(usize, Option<Letter>), Rc<[Link]>>,
}

impl<'a> Product<'a> {
    pub fn explore(source: &'a Source<'a>, net: &mut Net) -> Result<Self, Error> {
        let mut model = source.model.as_ref().map(|it| Plain::new(it, net));
        let initial = model
            .as_mut()
            .map_or(Ok(vec![StateId(0)]), Plain::initial_states)?;
        let mut product = Self {
            join: Join::new(source, net)?,
            model,
            words: source.options.words,
            initial_count: initial.len(),
            states: initial.into_iter().map(|it| (it, 0)).collect(),
            links: Vec::new(),
            holdings: Interner::from_iter([None]),
            labels: Interner::default(),
            moves: FxHashMap::default(),
        };
        let mut link_count = 0;
        while let Some(&(state, holdings)) = product.states.get_index(product.links.len()) {
            let mut links = Interner::default();
            let jumps = product.model.as_mut().map(|it| it.jumps(state, net));
            match jumps.transpose()? {
                None => product.link(holdings, None, &mut links, net)?,
                Some(jumps) => (jumps.iter())
                    .try_for_each(|it| product.link(holdings, Some(it), &mut links, net))?,
            }
            link_count += links.len();
            net.allowance.admit(product.states.len() + link_count)?;
            product.links.push(links.into_iter().collect());
        }
        Ok(product)
    }

    fn link(
        &mut self,
        holdings: usize,
        jump: Option<&Jump>,
        links: &mut Interner<Link>,
        net: &mut Net,
    ) -> Result<(), Error> {
        for own in self
            .moves(holdings, jump.map(|it| it.letter.clone()), net)?
            .iter()
        {
            net.allowance.spend(20 + own.guard.len())?;
            let mut link = own.clone();
            if let Some((jump, model)) = jump.zip(self.model.as_ref()) {
                link.guard.extend(&jump.guard);
                link.resets.extend(&jump.resets);
                let sets = (self.join.components.len()..).zip(model.acceptance(jump.target));
                link.neglects
                    .extend(sets.filter_map(|(set, inside)| (!inside).then_some(set)));
            }
            let state = jump.map_or(StateId(0), |it| it.target);
            link.target = self.states.insert_full((state, own.target)).0;
            links.insert(link);
        }
        net.allowance.admit(links.len())
    }

    fn moves(
        &mut self,
        holdings: usize,
        letter: Option<Letter>,
        net: &mut Net,
    ) -> Result<Rc<[Link]>, Error> {
        let key = (holdings, letter);
        if let Some(known) = self.moves.get(&key) {
            return Ok(known.clone());
        }
        let (_, letter) = &key;
        let moves = (self.join).moves(&self.holdings[holdings], letter.as_deref(), net)?;
        let links = moves.into_iter().map(|(it, label)| Link {
            guard: it.guard,
            resets: it.resets,
            neglects: it.postponing,
            label: self.labels.insert_full(label).0,
            target: self.holdings.insert_full(Some(it.target)).0,
        });
        let links = links.collect();
        Ok(self.moves.entry(key).or_insert(links).clone())
    }

    /// With no name. It is accepting if traces are finite and one may end there.
    pub fn location(&self, state: usize) -> Result<Location, Error> {
        let (model_state, holdings) = self.states[state];
        let model = self.model.as_ref().map(|it| it.location(model_state));
        let mut location = model.transpose()?.unwrap_or_default();
        let mut notes = Vec::from_iter(self.model.as_ref().map(|_| location.note.clone()));
        for (component, &holding) in self
            .join
            .components
            .iter()
            .zip(self.holdings[holdings].iter().flatten())
        {
            location.invariant.extend(component.invariant(holding));
            notes.extend((holding != HoldingId::EMPTY).then(|| format!("C{}", component.number)));
        }
        location.note = notes.join(", ");
        location.accepting = self.words == Words::Finite && self.may_end(state);
        Ok(location)
    }

    /// Whether a finite trace may end in a state.
    pub fn may_end(&self, state: usize) -> bool {
        let (model_state, holdings) = self.states[state];
        let Some(holdings) = &self.holdings[holdings] else {
            return false;
        };
        let mut components = self.join.components.iter().zip(holdings);
        components.all(|(it, &holding)| !it.unit.obliges() || holding == HoldingId::EMPTY)
            && (self.model.iter()).all(|it| it.acceptance(model_state).all(|inside| inside))
    }

    /// The text of each label, made when it is first asked for.
    pub fn label_texts(&self) -> impl FnMut(&Link) -> String {
        let mut texts = FxHashMap::default();
        move |link| {
            let text = || self.join.labels.text(&self.labels[link.label]);
            texts.entry(link.label).or_insert_with(text).clone()
        }
    }

    /// What the names in the notes of locations stand for.
    pub fn legend(&self) -> String {
        let components = self.join.components.iter();
        let entries = components.map(|it| format!("C{} is {}", it.number, it.text()));
        entries.collect::<Vec<_>>().join("\n")
    }
}
