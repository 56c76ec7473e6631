//! The product structure, for `info --tree`.

use std::fmt;

use facetry_base::text::printable;
use facetry_scene::{Node, NodeId, NodeKind, Scene, Unit};
use serde_json::{Value, json};

use super::terminal::Terminal;
use crate::{Document, Report, Result};

pub(super) fn show(document: &Document, terminal: &Terminal) -> Result<()> {
    let (text, json, report) = describe(document)?;
    terminal.diagnostics(&report);
    terminal.result(&text, &json)
}

/// The graph as text and as JSON, which lists each node once, with children as places in that list.
pub(super) fn describe(document: &Document) -> Result<(String, Value, Report)> {
    let (scene, report) = document.structure()?;
    let ids = |ids: &[NodeId]| ids.iter().map(|id| id.0).collect::<Vec<_>>();
    let describe = |node: &Node| json!({ "name": node.name, "kind": node.kind, "children": ids(&node.children) });
    let json = json!({
        "format": document.format(),
        "version": document.version(),
        "unit": scene.unit.map(Unit::metres),
        "roots": ids(&scene.roots),
        "nodes": scene.nodes.iter().map(describe).collect::<Vec<_>>(),
        "diagnostics": report,
    });
    Ok((Tree(&scene).to_string(), json, report))
}

/// Draws a shared subassembly once, so that the text follows the file's size and not its expansion.
struct Tree<'a>(&'a Scene);

impl fmt::Display for Tree<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scene = self.0;
        let mut drawn = vec![false; scene.nodes.len()];
        let mut path = vec![scene.roots.iter()];
        while let Some(siblings) = path.last_mut() {
            let Some(&id) = siblings.next() else {
                path.pop();
                continue;
            };
            for (depth, rest) in path.iter().enumerate().skip(1) {
                f.write_str(match (depth + 1 == path.len(), rest.len() > 0) {
                    (true, true) => "├── ",
                    (true, false) => "└── ",
                    (false, true) => "│   ",
                    (false, false) => "    ",
                })?;
            }
            // An instance and what it places are one line to a reader.
            let mut placed = id;
            while let &[only] = &scene[placed].children[..]
                && (scene[placed].kind == NodeKind::Instance
                    || scene[placed].name == scene[only].name)
                && (placed == id || scene[placed].name == scene[id].name)
            {
                placed = only;
            }
            match [id, placed].map(|id| printable(&scene[id].name)) {
                [own, other] if own.is_empty() && other.is_empty() => f.write_str("(unnamed)")?,
                [own, other] if own.is_empty() || own == other => f.write_str(&other)?,
                [own, other] if other.is_empty() => f.write_str(&own)?,
                [own, other] => write!(f, "{own} → {other}")?,
            }
            let children = &scene[placed].children;
            if std::mem::replace(&mut drawn[placed.index()], true) && !children.is_empty() {
                f.write_str(" (as above)")?;
            } else {
                path.push(children.iter());
            }
            writeln!(f)?;
        }
        Ok(())
    }
}
