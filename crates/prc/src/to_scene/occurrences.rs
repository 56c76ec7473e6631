//! The walk over occurrences and their prototypes (8.3.10).
//!
//! An occurrence that takes all its content from a prototype becomes an instance node, whose one
//! child is that prototype without its location. So a part placed many times is one node.

use facetry_base::{Result, invalid};
use facetry_scene::{Node, NodeId, NodeKind};
use foldhash::HashSet;

use super::scope::{Context, Target};
use super::{Builder, Origin, lights, properties};
use crate::links::OccurrenceId;
use crate::record::{Graphics, Index, Occurrence};

/// An occurrence as it is reached along one path.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Visit {
    pub(super) id: OccurrenceId,
    pub(super) context: Context,
    /// Whether an instance above has already applied its location and graphics.
    pub(super) is_prototype: bool,
}

/// A node whose children are being made.
struct Open {
    visit: Visit,
    node: Node,
    is_shown: bool,
    /// Whether the node adds nothing to its one child.
    is_alias: bool,
    waiting: std::vec::IntoIter<Visit>,
}

fn has_content(occurrence: &Occurrence) -> bool {
    occurrence.part != Index::NONE
        || !occurrence.children.is_empty()
        || occurrence.external_data.occurrence != Index::NONE
}

impl Builder<'_> {
    /// The node of an occurrence and of all below it; none if all of that is hidden.
    pub(super) fn occurrence(&mut self, root: Visit) -> Result<Option<NodeId>> {
        let mut on_path = HashSet::from_iter([root.id]);
        let mut path = vec![self.open(root)?];
        let mut last = None;
        while let Some(open) = path.last_mut() {
            open.node.children.extend(last.take());
            match open.waiting.next() {
                Some(child) if self.visited.contains_key(&child) => last = self.visited[&child],
                Some(child) if !on_path.insert(child.id) => {
                    let error = invalid!("occurrence {:?} contains itself", open.node.name);
                    self.job.tolerate(error, "prc.bad-link", &mut self.report)?;
                }
                Some(child) => {
                    self.job.check_depth(path.len() + 1, "occurrences")?;
                    path.push(self.open(child)?);
                }
                None => {
                    let Some(Open { visit, node, is_shown, is_alias, .. }) = path.pop() else {
                        break;
                    };
                    on_path.remove(&visit.id);
                    let is_empty = node.children.is_empty()
                        && node.shapes.is_empty()
                        && node.bodies.is_empty();
                    last = match (is_alias, is_empty && !is_shown) {
                        (true, _) => node.children.first().copied(),
                        (_, true) => None,
                        _ => {
                            Some(self.share(Origin::Occurrence(visit.id, visit.is_prototype), node))
                        }
                    };
                    self.visited.insert(visit, last);
                }
            }
        }
        Ok(last)
    }

    /// Passes over a link that leads nowhere, if the job keeps going.
    fn linked<T>(&mut self, found: Result<T>, holder: &Node) -> Result<Option<T>> {
        found.map(Some).or_else(|error| {
            let error = error.within(format!("occurrence {:?}", holder.name));
            self.job.tolerate(error, "prc.bad-link", &mut self.report).map(|()| None)
        })
    }

    fn open(&mut self, visit: Visit) -> Result<Open> {
        let own = self.links.occurrence(visit.id);
        let mut node = Node::named(own.base.entity.name.to_str());
        let mut ids = vec![visit.id];
        let extended = self.links.extend_chain(&mut ids, self.job);
        self.linked(extended, &node)?;
        self.spend(ids.len())?;
        let chain: Vec<_> = ids.iter().map(|&id| (id, self.links.occurrence(id))).collect();
        let mut names = chain.iter().map(|(_, it)| &it.base.entity.name);
        node.name =
            names.find(|name| !name.is_empty()).map_or_else(String::new, |it| it.to_str().into());

        let mut context = visit.context;
        if !visit.is_prototype {
            let location = chain.iter().find_map(|(_, it)| it.location.as_ref());
            node.transform = location.map(|it| it.to_transform()).unwrap_or_default();
            context = self.context_at(context, &chain);
            let change = self.scopes.change(context.scope, target_of(chain[0]));
            let moved = change.and_then(|(home, it)| self.frame(home, it.coordinate_system));
            node.transform = moved.unwrap_or(node.transform);
            for &id in &ids {
                context.scope = self.scopes.enter(context.scope, id, &self.links);
            }
        }

        let first_with_content = chain.iter().position(|(_, it)| has_content(it)).unwrap_or(0);
        let (placing, placed) = chain.split_at(first_with_content);
        let described = if placing.is_empty() { placed } else { placing };
        described
            .iter()
            .for_each(|(_, it)| properties::add(&it.base.entity.attributes, &mut node.properties));
        let has_markups =
            described.iter().any(|(_, it)| !it.markups.markups.is_empty() || !it.views.is_empty());
        let is_alias = !placing.is_empty()
            && own.base.entity.name.is_empty()
            && own.location.is_none()
            && node.properties.is_empty()
            && (own.base.graphics, own.behavior) == (Graphics::default(), 0)
            && own.references.is_empty()
            && !has_markups
            && own.display_filters.is_empty();
        for (id, holder) in described {
            self.hold(&mut node, id.structure, &holder.markups, &holder.views)?;
        }
        let waiting = if is_alias {
            vec![Visit { id: ids[1], ..visit }]
        } else if placing.is_empty() {
            self.add_content(&mut node, placed, context)?
        } else {
            node.kind = NodeKind::Instance;
            vec![Visit { id: placed[0].0, context, is_prototype: true }]
        };
        self.spend(waiting.len())?;
        let is_shown = self.is_shown(context, false);
        Ok(Open { visit, node, is_shown, is_alias, waiting: waiting.into_iter() })
    }

    /// An occurrence and its prototypes are one level of the tree: the first style among them
    /// counts, and so does the first behaviour that says anything.
    fn context_at(&self, above: Context, chain: &[(OccurrenceId, &Occurrence)]) -> Context {
        let all = || chain.iter().map(|(id, it)| (id.structure, it.base.graphics));
        let speaking = all().find(|(_, it)| *it != Graphics::default());
        let (mut structure, mut graphics) = speaking.unwrap_or_default();
        if let Some((home, styled)) = all().find(|(_, it)| it.style != Index::NONE) {
            let showing = Graphics::SHOW | Graphics::CHILD_SHOW | Graphics::REMOVED;
            graphics.behavior = graphics.behavior & showing | styled.behavior & !showing;
            (structure, graphics.style) = (home, styled.style);
        }
        let own = (structure, graphics);
        let mut context = self.scopes.at_entity(above, target_of(chain[0]), own, &self.links);
        context.look = context.look.removed_if(chain[0].1.is_suppressed());
        context
    }

    /// Adds the part and the lights, and gives the children. Each comes from the first in the chain
    /// that has it, and its indices are those of that one's file structure.
    fn add_content(
        &mut self,
        node: &mut Node,
        chain: &[(OccurrenceId, &Occurrence)],
        context: Context,
    ) -> Result<Vec<Visit>> {
        let structures = &self.links.file.structures;
        let mut children = Vec::new();
        if let Some((id, holder)) = chain.iter().find(|(_, it)| !it.children.is_empty()) {
            for &child in &holder.children {
                children.extend(self.linked(self.links.find(id.structure, child as usize), node)?);
            }
        }
        let mut links =
            chain.iter().map(|(id, it)| self.links.follow(id.structure, it.external_data));
        if let Some(external) = links.find_map(Result::transpose) {
            children.extend(self.linked(external, node)?);
        }
        if let Some((id, holder)) = chain.iter().find(|(_, it)| it.part != Index::NONE) {
            let part = holder.part.of(&structures[id.structure].tree.parts);
            if let Some(part) =
                self.linked(part.ok_or_else(|| invalid!("its part is missing")), node)?
            {
                let entity = &part.base.entity;
                if node.name.is_empty() {
                    node.name = entity.name.to_str().into_owned();
                }
                if children.is_empty() && !part.items.is_empty() {
                    node.kind = NodeKind::Part;
                }
                properties::add(&entity.attributes, &mut node.properties);
                self.hold(node, id.structure, &part.markups, &part.views)?;
                let target = Target::Entity(id.structure, entity.unique_id);
                let own = (id.structure, part.base.graphics);
                let context = self.scopes.at_entity(context, target, own, &self.links);
                self.add_items(node, &part.items, id.structure, context)?;
            }
        }
        let (id, own) = chain[0];
        for light in
            own.display_parameters.iter().filter(|it| it.is_active).flat_map(|it| &it.lights)
        {
            let placed = lights::node(light, &structures[id.structure].globals);
            node.children.extend(placed.map(|placed| self.scene.add_node(placed)));
        }
        Ok(children.into_iter().map(|id| Visit { id, context, is_prototype: false }).collect())
    }
}

fn target_of((id, occurrence): (OccurrenceId, &Occurrence)) -> Target {
    Target::Entity(id.structure, occurrence.base.entity.unique_id)
}
