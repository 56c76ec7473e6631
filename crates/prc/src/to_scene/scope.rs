//! What occurrences change in the things below them: references (8.4.5) and filters (8.3.12).

use foldhash::{HashMap, HashSet};

use super::look::Look;
use crate::links::{Links, OccurrenceId};
use crate::record::{BodyId, Filter, Graphics, Reference, ReferenceContent};

const FACE: u32 = 149;

/// What a reference can point at. The first field is the file structure.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Target {
    /// An entity, by its unique id.
    Entity(usize, u32),
    /// A face of a body.
    Face(usize, BodyId, u32),
}

impl Target {
    /// The target of a reference that lies in structure `home`.
    pub(crate) fn of(content: &ReferenceContent, home: usize, links: &Links) -> Option<Self> {
        match content.target.as_ref()? {
            Reference::OnBase(to) => {
                Some(Self::Entity(links.structure(home, to.structure)?, to.unique_id))
            }
            Reference::OnTopology(to) if to.entity_type == FACE => {
                let face = to.target.as_ref()?;
                let structure = links.structure(home, face.structure)?;
                Some(Self::Face(structure, face.body, *face.indices.first()?))
            }
            _ => None,
        }
    }
}

/// A reference, and the structure whose arrays its indices mean.
pub(crate) type Change<'a> = (usize, &'a ReferenceContent);

/// The changes of one occurrence and, through `outer`, of those above it.
struct Scope<'a> {
    outer: ScopeId,
    changes: HashMap<Target, Change<'a>>,
    /// Each active filter, with the entities that it lists.
    filters: Vec<(&'a Filter, HashSet<Target>)>,
}

/// A scope, or the lack of any.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct ScopeId(Option<u32>);

/// What an entity gets from the path that leads to it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Context {
    pub(crate) look: Look,
    pub(crate) scope: ScopeId,
    /// Whether a filter that keeps only what it lists has listed something on the path.
    is_listed: bool,
}

#[derive(Default)]
pub(crate) struct Scopes<'a> {
    scopes: Vec<Scope<'a>>,
    known: HashMap<(ScopeId, OccurrenceId), ScopeId>,
}

impl<'a> Scopes<'a> {
    /// The scope below an occurrence.
    pub(crate) fn enter(&mut self, outer: ScopeId, id: OccurrenceId, links: &Links<'a>) -> ScopeId {
        let occurrence = links.occurrence(id);
        let filters = occurrence.display_filters.iter().chain(occurrence.entity_filter.as_deref());
        let mut filters = filters.filter(|filter| filter.is_active).peekable();
        if occurrence.references.is_empty() && filters.peek().is_none() {
            return outer;
        }
        *self.known.entry((outer, id)).or_insert_with(|| {
            let target = |content| Target::of(content, id.structure, links);
            let references = occurrence.references.iter().map(|reference| &reference.content);
            let changes = references.filter_map(|it| Some((target(it)?, (id.structure, it))));
            let listed = |filter: &'a Filter| {
                (filter, filter.entities.iter().filter_map(|it| target(&it.content)).collect())
            };
            let (changes, filters) = (changes.collect(), filters.map(listed).collect());
            self.scopes.push(Scope { outer, changes, filters });
            ScopeId(Some(self.scopes.len() as u32 - 1))
        })
    }

    fn outwards(&self, innermost: ScopeId) -> impl Iterator<Item = &Scope<'a>> {
        let scope = |id: ScopeId| id.0.map(|index| &self.scopes[index as usize]);
        std::iter::successors(scope(innermost), move |inner| scope(inner.outer))
    }

    /// The change to a target. The highest occurrence that makes one has the last word.
    pub(crate) fn change(&self, scope: ScopeId, target: Target) -> Option<Change<'a>> {
        self.outwards(scope).filter_map(|scope| scope.changes.get(&target).copied()).last()
    }

    /// The context at an entity with the given graphics, after any change or filter.
    pub(crate) fn at_entity(
        &self,
        above: Context,
        target: Target,
        (structure, own): (usize, Graphics),
        links: &Links,
    ) -> Context {
        let mut context = above;
        context.look = match self.change(above.scope, target) {
            None => above.look.under(links.file, structure, own),
            Some((home, change)) => {
                let changed = change.base.graphics;
                let mut own = own;
                own.behavior |= Graphics::SHOW;
                if changed.style.get().is_some() {
                    own.style = changed.style;
                    own.behavior = changed.behavior;
                    above.look.under(links.file, home, own)
                } else {
                    above.look.under(links.file, structure, own).under(links.file, home, changed)
                }
            }
        };
        for (filter, listed) in self.outwards(above.scope).flat_map(|scope| &scope.filters) {
            if listed.contains(&target) {
                context.is_listed |= filter.entities_are_inclusive;
                context.look = context.look.removed_if(!filter.entities_are_inclusive);
            }
        }
        context
    }

    /// Whether geometry is shown, by its look and by the filters.
    pub(crate) fn shows(&self, context: Context) -> bool {
        let passes = |(filter, listed): &(&Filter, HashSet<Target>)| {
            let layer = context.look.layer().filter(|_| !filter.layers.is_empty());
            layer.is_none_or(|layer| filter.layers.contains(&layer) == filter.layers_are_inclusive)
                && (!filter.entities_are_inclusive || listed.is_empty() || context.is_listed)
        };
        context.look.is_shown()
            && self.outwards(context.scope).flat_map(|it| &it.filters).all(passes)
    }
}
