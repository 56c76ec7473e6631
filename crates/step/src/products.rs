//! Products, their shapes, their uses in assemblies and their properties (ISO 10303-41, -44).

use std::collections::HashSet;

use facetry_brep::Frame;
use facetry_scene::{Property, Unit, Value};

use crate::entities::{Entities, Id, List, Real, Text, add};
use crate::item::Form;
use crate::plan::{Product, Use};

/// A body or mesh that is already written.
pub(crate) struct Written {
    pub(crate) tops: Vec<(Form, Id)>,
    /// Taken by the first product that holds it.
    pub(crate) styled: Vec<Id>,
    pub(crate) uncertainty: f64,
}

/// What the assemblies that use a product refer to.
#[derive(Clone, Copy)]
struct Handles {
    definition: Id,
    representation: Id,
    origin: Id,
}

pub(crate) struct Products {
    product_context: Id,
    definition_context: Id,
    /// Of length, angle and solid angle.
    units: [Id; 3],
    least_uncertainty: f64,
    written: Vec<Handles>,
    /// In lower case, as they may become the names of files.
    part_numbers: HashSet<String>,
    use_count: u64,
}

impl Products {
    pub(crate) fn new(out: &mut Entities, unit: Unit) -> Self {
        let application = add!(out, "APPLICATION_CONTEXT('managed model based 3d engineering')");
        add!(
            out,
            "APPLICATION_PROTOCOL_DEFINITION('international standard',\
             'ap242_managed_model_based_3d_engineering',2014,{application})"
        );
        Self {
            product_context: add!(out, "PRODUCT_CONTEXT('',{application},'mechanical')"),
            definition_context: add!(
                out,
                "PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')"
            ),
            units: [
                length_unit(out, unit),
                add!(out, "(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))"),
                add!(out, "(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())"),
            ],
            least_uncertainty: 1e-9 / unit.metres(),
            written: Vec::new(),
            part_numbers: HashSet::new(),
            use_count: 0,
        }
    }

    pub(crate) fn write(
        &mut self,
        out: &mut Entities,
        product: &Product<'_>,
        pieces: &mut [Written],
    ) {
        let numbered = format!("part {}", self.written.len() + 1);
        let name = if product.name.is_empty() { &numbered } else { product.name };
        let (number, name) = (self.part_number(name), Text(name));
        let number = Text(&number);
        let id = add!(out, "PRODUCT({number},{name},'',({}))", self.product_context);
        add!(out, "PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({id}))");
        let formation = add!(out, "PRODUCT_DEFINITION_FORMATION('','',{id})");
        let definition =
            add!(out, "PRODUCT_DEFINITION('design','',{formation},{})", self.definition_context);

        let (mut tops, mut styled, mut uncertainty) =
            (Vec::new(), Vec::new(), self.least_uncertainty);
        for &piece in &product.pieces {
            tops.extend(&pieces[piece].tops);
            styled.append(&mut pieces[piece].styled);
            uncertainty = uncertainty.max(pieces[piece].uncertainty);
        }
        let context = self.context(out, uncertainty);
        let origin = out.frame(&Frame::WORLD);
        let placements: Vec<Id> =
            product.uses.iter().map(|used| out.frame(&used.placement)).collect();
        let items = List([&origin].into_iter().chain(&placements));
        let representation = add!(out, "SHAPE_REPRESENTATION({name},{items},{context})");
        let shape = add!(out, "PRODUCT_DEFINITION_SHAPE('','',{definition})");
        add!(out, "SHAPE_DEFINITION_REPRESENTATION({shape},{representation})");

        tops.sort_by_key(|top: &(Form, Id)| top.0);
        for alike in tops.chunk_by(|a, b| a.0 == b.0) {
            let (kind, items) = (alike[0].0.representation(), List(alike.iter().map(|top| top.1)));
            let content = add!(out, "{kind}('',{items},{context})");
            add!(out, "SHAPE_REPRESENTATION_RELATIONSHIP('','',{representation},{content})");
        }
        if !styled.is_empty() {
            let styled = List(&styled);
            add!(
                out,
                "MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',{styled},{context})"
            );
        }
        write_properties(out, product.properties, definition, context);

        let handles = Handles { definition, representation, origin };
        for (used, &placement) in product.uses.iter().zip(&placements) {
            let occurrence = self.write_use(out, handles, used, placement);
            write_properties(out, used.properties, occurrence, context);
        }
        self.written.push(handles);
    }

    /// An id that no other product has: CAD systems take products with one id for one part.
    fn part_number(&mut self, name: &str) -> String {
        let mut number = name.to_owned();
        while !self.part_numbers.insert(number.to_lowercase()) {
            number += &format!("-{}", self.written.len() + 1);
        }
        number
    }

    fn context(&self, out: &mut Entities, uncertainty: f64) -> Id {
        let (length, units) = (self.units[0], List(self.units));
        let uncertainty = add!(
            out,
            "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({}),{length},'distance_accuracy_value','')",
            Real(uncertainty as f32)
        );
        add!(
            out,
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({uncertainty}))\
             GLOBAL_UNIT_ASSIGNED_CONTEXT({units})REPRESENTATION_CONTEXT('','3D'))"
        )
    }

    fn write_use(
        &mut self,
        out: &mut Entities,
        parent: Handles,
        used: &Use<'_>,
        placement: Id,
    ) -> Id {
        let child = self.written[used.product];
        self.use_count += 1;
        let occurrence = add!(
            out,
            "NEXT_ASSEMBLY_USAGE_OCCURRENCE('{}',{},'',{},{},$)",
            self.use_count,
            Text(used.name),
            parent.definition,
            child.definition
        );
        let shape = add!(out, "PRODUCT_DEFINITION_SHAPE('','',{occurrence})");
        let transformation =
            add!(out, "ITEM_DEFINED_TRANSFORMATION('','',{},{placement})", child.origin);
        let relation = add!(
            out,
            "(REPRESENTATION_RELATIONSHIP('','',{},{})\
             REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({transformation})\
             SHAPE_REPRESENTATION_RELATIONSHIP())",
            child.representation,
            parent.representation
        );
        add!(out, "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relation},{shape})");
        occurrence
    }
}

fn length_unit(out: &mut Entities, unit: Unit) -> Id {
    let prefix = match unit.symbol() {
        Some("m") => "$",
        Some("cm") => ".CENTI.",
        Some("um") => ".MICRO.",
        _ => ".MILLI.",
    };
    let metric = add!(out, "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT({prefix},.METRE.))");
    let name = match unit.symbol() {
        Some("in") => "INCH",
        Some("ft") => "FOOT",
        Some(_) => return metric,
        None => "MODEL UNIT",
    };
    let millimetres = Real(unit.metres() * 1000.0);
    let size = add!(out, "LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE({millimetres}),{metric})");
    let exponents = add!(out, "DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)");
    add!(out, "(CONVERSION_BASED_UNIT('{name}',{size})LENGTH_UNIT()NAMED_UNIT({exponents}))")
}

/// As the CAx-IF's practices for user-defined attributes lay them out.
fn write_properties(out: &mut Entities, properties: &[Property], owner: Id, context: Id) {
    for property in properties {
        let name = Text(&property.name);
        let value = match property.value {
            Value::Integer(number) => add!(out, "INTEGER_REPRESENTATION_ITEM({name},{number}.)"),
            Value::Real(number) if number.is_finite() => {
                add!(out, "REAL_REPRESENTATION_ITEM({name},{})", Real(number))
            }
            ref other => {
                add!(out, "DESCRIPTIVE_REPRESENTATION_ITEM({name},{})", Text(&other.to_string()))
            }
        };
        let general = add!(out, "GENERAL_PROPERTY('',{name},$)");
        let definition = add!(out, "PROPERTY_DEFINITION({name},'user defined attribute',{owner})");
        add!(out, "GENERAL_PROPERTY_ASSOCIATION('',$,{general},{definition})");
        let representation = add!(out, "REPRESENTATION('',({value}),{context})");
        add!(out, "PROPERTY_DEFINITION_REPRESENTATION({definition},{representation})");
    }
}
