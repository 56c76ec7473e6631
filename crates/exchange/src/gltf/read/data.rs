//! Buffers, their views, and the accessors that give those a type.

use std::collections::HashMap;

use facetry_base::{Bytes, Error, Result, ResultExt, invalid};

use super::container::fetch;
use super::item;
use super::schema::{Accessor, Root};
use crate::Source;
use crate::gltf::gl;
use crate::scan::quoted;

/// The buffers of a file. One that is missing fails only what needs it.
pub(super) struct Data<'a> {
    root: &'a Root,
    buffers: Vec<Result<Bytes, String>>,
}

/// The items of an accessor, all known to lie within their buffer.
pub(super) struct Array<'a> {
    pub(super) count: usize,
    /// Components of each item.
    pub(super) width: usize,
    component: u32,
    normalized: bool,
    /// Empty where all items are zero.
    bytes: &'a [u8],
    stride: usize,
    /// The items that a sparse accessor replaces.
    replaced: HashMap<usize, &'a [u8]>,
}

impl<'a> Data<'a> {
    pub(super) fn new(root: &'a Root, own: Option<&Bytes>, source: &mut Source) -> Self {
        let buffers = root.buffers.iter().map(|buffer| match &buffer.uri {
            Some(uri) => fetch(uri, source),
            None => own.cloned().ok_or_else(|| "has no data".into()),
        });
        Self { root, buffers: buffers.collect() }
    }

    fn view_with_buffer(&self, index: usize) -> Result<(&[u8], &Bytes)> {
        let view = item(&self.root.buffer_views, index, "buffer view")?;
        let buffer = item(&self.buffers, view.buffer, "buffer")?;
        let buffer = buffer.as_ref().map_err(|why| invalid!("buffer {why}"))?;
        let bytes = buffer.get(view.byte_offset..).and_then(|rest| rest.get(..view.byte_length));
        let size = buffer.len();
        Ok((
            bytes.ok_or_else(|| {
                invalid!("buffer view {index} ends after the {size} bytes of its buffer")
            })?,
            buffer,
        ))
    }

    pub(super) fn view(&self, index: usize) -> Result<Bytes> {
        self.view_with_buffer(index).map(|(bytes, buffer)| buffer.slice_ref(bytes))
    }

    /// An accessor whose items have at least `width` components.
    pub(super) fn array(&self, index: usize, width: usize) -> Result<Array<'_>> {
        let accessor = item(&self.root.accessors, index, "accessor")?;
        self.typed(accessor, width).within(|| format!("accessor {index}"))
    }

    fn typed(&self, accessor: &Accessor, least_width: usize) -> Result<Array<'_>> {
        let width = ["SCALAR", "VEC2", "VEC3", "VEC4"].iter().position(|t| *t == accessor.r#type);
        let width = width.map(|at| at + 1).filter(|&width| width >= least_width);
        let width =
            width.ok_or_else(|| invalid!("{} is the wrong type", quoted(&accessor.r#type)))?;
        let (count, component) = (accessor.count, accessor.component_type);
        let mut array = match accessor.buffer_view {
            Some(view) => self.strided(view, accessor.byte_offset, component, width, count)?,
            None => self.zeros(component, width, count)?,
        };
        array.normalized = accessor.normalized;
        if let Some(sparse) = &accessor.sparse {
            let (at, new, count) = (&sparse.indices, &sparse.values, sparse.count);
            let at = self.strided(at.buffer_view, at.byte_offset, at.component_type, 1, count)?;
            let new = self.strided(new.buffer_view, new.byte_offset, component, width, count)?;
            array.replaced =
                (0..count).map(|n| (at.get::<1>(n)[0] as usize, new.item(n))).collect();
        }
        Ok(array)
    }

    fn zeros(&self, component: u32, width: usize, count: usize) -> Result<Array<'_>> {
        // Nothing in the file backs such items, so their number has to be bounded by something.
        let most = self.buffers.iter().flatten().map(Bytes::len).max().unwrap_or(0).max(1 << 16);
        if count > most {
            return Err(invalid!("{count} items are stated, with no data for them"));
        }
        component_size(component)?;
        Ok(Array {
            count,
            width,
            component,
            normalized: false,
            bytes: &[],
            stride: 0,
            replaced: HashMap::new(),
        })
    }

    fn strided(
        &self,
        view: usize,
        offset: usize,
        component: u32,
        width: usize,
        count: usize,
    ) -> Result<Array<'_>> {
        let bytes = self.view_with_buffer(view)?.0.get(offset..).unwrap_or_default();
        let size = component_size(component)? * width;
        let stride = self.root.buffer_views[view].byte_stride.unwrap_or(0).max(size);
        if count > 0 && (count - 1).saturating_mul(stride).saturating_add(size) > bytes.len() {
            return Err(invalid!(
                "{count} items cannot be in the {} bytes of its view",
                bytes.len()
            ));
        }
        Ok(Array { count, bytes, stride, ..self.zeros(component, width, 0)? })
    }
}

fn component_size(component: u32) -> Result<usize> {
    match component {
        gl::BYTE | gl::UNSIGNED_BYTE => Ok(1),
        gl::SHORT | gl::UNSIGNED_SHORT => Ok(2),
        gl::UNSIGNED_INT | gl::FLOAT => Ok(4),
        _ => Err(Error::invalid(format!("{component} is no component type"))),
    }
}

impl<'a> Array<'a> {
    #[inline]
    fn item(&self, index: usize) -> &'a [u8] {
        match self.replaced.get(&index) {
            Some(replaced) => replaced,
            None if self.bytes.is_empty() => &[0; 16],
            None => &self.bytes[index * self.stride..],
        }
    }

    /// The items, if they are `N` plain floats each and lie end to end.
    pub(super) fn floats<const N: usize>(&self) -> Option<&'a [[[u8; 4]; N]]> {
        let is_plain = self.component == gl::FLOAT && self.width == N && self.stride == 4 * N;
        let items = self.bytes.as_chunks().0.as_chunks().0.get(..self.count);
        items.filter(|_| is_plain && self.replaced.is_empty())
    }

    /// Appends the first component of every item, as a whole number.
    pub(super) fn append_indices(&self, indices: &mut Vec<u32>) {
        let bytes = self.bytes.get(..self.count * self.stride).filter(|_| !self.normalized);
        match (self.component, self.stride, bytes.filter(|_| self.replaced.is_empty())) {
            (gl::UNSIGNED_SHORT, 2, Some(bytes)) => {
                indices.extend(
                    bytes.as_chunks().0.iter().map(|&it| u32::from(u16::from_le_bytes(it))),
                );
            }
            (gl::UNSIGNED_INT, 4, Some(bytes)) => {
                indices.extend(bytes.as_chunks().0.iter().map(|&it| u32::from_le_bytes(it)));
            }
            _ => indices.extend((0..self.count).map(|at| self.get::<1>(at)[0] as u32)),
        }
    }

    /// An item, which must be below `count`. Components that it lacks are 1.
    #[inline]
    pub(super) fn get<const N: usize>(&self, index: usize) -> [f64; N] {
        let bytes = self.item(index);
        std::array::from_fn(|at| {
            if at >= self.width {
                return 1.0;
            }
            let (value, full): (f64, f64) = match self.component {
                gl::BYTE => ((bytes[at] as i8).into(), i8::MAX.into()),
                gl::UNSIGNED_BYTE => (bytes[at].into(), u8::MAX.into()),
                gl::SHORT => (i16::from_le_bytes(bytes.as_chunks().0[at]).into(), i16::MAX.into()),
                gl::UNSIGNED_SHORT => {
                    (u16::from_le_bytes(bytes.as_chunks().0[at]).into(), u16::MAX.into())
                }
                gl::UNSIGNED_INT => return u32::from_le_bytes(bytes.as_chunks().0[at]).into(),
                _ => return f32::from_le_bytes(bytes.as_chunks().0[at]).into(),
            };
            if self.normalized { (value / full).max(-1.0) } else { value }
        })
    }
}
