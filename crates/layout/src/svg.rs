//! A picture of a layout in SVG, with one group for each layer.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::io::{BufWriter, Write};

use facetry_base::{Job, Report, Result, escape_xml};

use crate::affine::{Affine, Rect, degrees};
use crate::arc::{Arc, edges};
use crate::graph::list_bounds;
use crate::text::{Namer, write_number};
use crate::{Entity, Geometry, LayerId, Layout, Vertex};

/// The longer side of the picture, in pixels.
const PICTURE_SIZE: f64 = 1000.0;

/// Writes a layout as SVG. Arcs stay arcs, and a block is drawn once for each of its layers.
pub fn write(layout: &Layout, out: &mut dyn Write, job: &Job, report: &mut Report) -> Result<()> {
    let layout = layout.with_own_layers(job)?;
    let layout = layout.without_arrays(|_| false, job)?;
    let order = layout.order(job)?;
    let mut rect = list_bounds(&layout.entities, &layout.block_bounds(&order));
    if rect.longer_side() == 0.0 {
        rect = Rect { min: [0.0; 2], max: [1.0; 2] };
    }
    let margin = rect.longer_side() / 50.0;
    let [width, height] = [0, 1].map(|axis| rect.max[axis] - rect.min[axis] + 2.0 * margin);
    let pixel = width.max(height) / PICTURE_SIZE;

    let mut out = BufWriter::with_capacity(1 << 16, out);
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    write!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" width="{:.0}" height="{:.0}" viewBox=""#,
        width / pixel,
        height / pixel
    )?;
    numbers(&mut out, &[rect.min[0] - margin, -rect.max[1] - margin, width, height])?;
    writeln!(out, "\">\n<defs>")?;

    // The layers that each block draws on.
    let mut drawn: Vec<Vec<LayerId>> = vec![Vec::new(); layout.blocks.len()];
    let (placed, stretches) = (layout.placed_blocks(&order), layout.block_stretches(&order));
    for id in order.into_iter().filter(|id| placed[id.index()]) {
        job.advance(0)?;
        for (layer, entities) in by_layer(&layout[id].entities, &drawn) {
            // Not a group, so that the only groups are the layers.
            writeln!(out, r#"<symbol id="b{}.{}" overflow="visible">"#, id.0, layer.0)?;
            draw(&mut out, layer, &entities, pixel / stretches[id.index()].max(1e-12))?;
            writeln!(out, "</symbol>")?;
            drawn[id.index()].push(layer);
        }
    }
    writeln!(out, "</defs>")?;

    let mut ids = Namer::new("layer", |c| c.is_alphanumeric() || "_-".contains(c), false);
    let mut areas = vec![0.0; layout.layers.len()];
    layout.measure_layers(job)?.iter().for_each(|layer| areas[layer.id.index()] = layer.area);
    // Small features stay in sight if the layers that cover most lie lowest.
    let mut layers: Vec<_> = by_layer(&layout.entities, &drawn).into_iter().collect();
    layers.sort_by(|a, b| areas[b.0.index()].total_cmp(&areas[a.0.index()]));
    for (layer, entities) in layers {
        let (name, [red, green, blue]) = (&layout[layer].name, layout.color_of(layer));
        // The label holds the whole name, so a changed id loses nothing.
        let (id, label) = (ids.name(name, &mut Report::new()), escape_xml(name));
        let color = format!("#{red:02x}{green:02x}{blue:02x}");
        writeln!(
            out,
            r#"<g id="{id}" inkscape:groupmode="layer" inkscape:label="{label}" transform="scale(1 -1)" fill="{color}" color="{color}" opacity="0.6">"#
        )?;
        writeln!(out, "<title>{label}</title>")?;
        draw(&mut out, layer, &entities, pixel)?;
        writeln!(out, "</g>")?;
    }
    writeln!(out, "</svg>")?;
    if layout.entities.is_empty() {
        report.warn("layout.empty", "nothing is placed, so the picture is empty");
    }
    Ok(out.flush()?)
}

fn by_layer<'a>(
    entities: &'a [Entity],
    drawn: &[Vec<LayerId>],
) -> BTreeMap<LayerId, Vec<&'a Geometry>> {
    let mut lists: BTreeMap<LayerId, Vec<&Geometry>> = BTreeMap::new();
    for entity in entities {
        let own = std::slice::from_ref(&entity.layer);
        for &layer in entity.instance().map_or(own, |instance| &drawn[instance.block.index()]) {
            lists.entry(layer).or_default().push(&entity.geometry);
        }
    }
    lists
}

fn draw(out: &mut impl Write, layer: LayerId, entities: &[&Geometry], pixel: f64) -> Result<()> {
    for geometry in entities {
        match geometry {
            Geometry::Polyline(polyline) => path(out, &polyline.vertices, true)?,
            Geometry::Path(line) => match line.outline(None) {
                Some(outline) => path(out, &outline.vertices, true)?,
                None => {
                    path(out, &line.vertices, line.closed)?;
                    write!(
                        out,
                        r#" fill="none" stroke="currentColor" stroke-width="{}""#,
                        pixel as f32
                    )?;
                }
            },
            Geometry::Circle(circle) => {
                let ([x, y], radius) = (circle.center, circle.radius.abs());
                write!(out, r#"<circle cx="{x}" cy="{y}" r="{radius}""#)?;
            }
            Geometry::Instance(instance) => {
                let Affine { axes: [x, y], origin } = Affine::of(instance);
                write!(
                    out,
                    r##"<use xlink:href="#b{}.{}" transform="matrix("##,
                    instance.block.0, layer.0
                )?;
                numbers(out, [x, y, origin].as_flattened())?;
                write!(out, ")\"")?;
            }
            Geometry::Text(text) => {
                let ([x, y], turn, size) = (text.position, degrees(text.rotation), text.height);
                // Browsers round small font sizes, so the size is part of the transform.
                let (scale, words) = (size / 12.0, escape_xml(&text.text));
                writeln!(
                    out,
                    r#"<text transform="translate({x} {y}) rotate({turn}) scale({scale} {})" font-family="sans-serif" font-size="16">{words}</text>"#,
                    -scale
                )?;
                continue;
            }
        }
        writeln!(out, "/>")?;
    }
    Ok(())
}

/// Opens a path element.
fn path(out: &mut impl Write, vertices: &[Vertex], closed: bool) -> Result<()> {
    out.write_all(b"<path d=\"")?;
    if let Some(first) = vertices.first() {
        out.write_all(b"M")?;
        numbers(out, &first.point)?;
        for (from, to) in edges(vertices, closed) {
            match Arc::between(from, to) {
                Some(Arc { radius, sweep, .. }) => {
                    let (large, leftward) = (u8::from(sweep.abs() > PI), u8::from(sweep > 0.0));
                    write!(out, " A{radius} {radius} 0 {large} {leftward} ")?;
                }
                None => out.write_all(b" L")?,
            }
            numbers(out, &to)?;
        }
        out.write_all(if closed { b" Z" } else { b"" })?;
    }
    Ok(out.write_all(b"\"")?)
}

fn numbers(out: &mut impl Write, values: &[f64]) -> Result<()> {
    for (index, &value) in values.iter().enumerate() {
        out.write_all(if index > 0 { b" " } else { b"" })?;
        write_number(out, value)?;
    }
    Ok(())
}
