//! Accessors, which are validated when they are opened so that reading them cannot fail.

use std::borrow::Cow;
use std::ops::Range;

use gltf::json;
use gltf::json::accessor::ComponentType;

use super::asset::Asset;
use super::buffers::{BufferView, slice};
use super::document::{Entry, valid};
use crate::import::limits;
use crate::import::model::scalar::Scalar;
use crate::import::model::source::{At, ParseError, ParseResult};

pub struct Accessor<'a> {
    /// The data, which is long enough for `count` rows.
    pub bytes: Cow<'a, [u8]>,
    pub stride: usize,
    pub scalar: Scalar,
    pub normalized: bool,
    /// The number of components in a row.
    pub width: usize,
    pub count: usize,
}

impl<'a> Accessor<'a> {
    pub fn open(asset: &'a Asset, index: usize) -> ParseResult<Self> {
        let entry = Entry("accessors", index);
        let json = entry.look_up(&asset.document.accessors)?;
        let accessor = Self::from_json(asset, json).at(entry)?;
        if (accessor.count as u64) < json.count.0 {
            let error =
                ParseError::from(format!("its buffer view holds {} of its {} elements", accessor.count, json.count.0));
            asset.source.lose(error.at(entry), "the others are left out");
        }
        Ok(accessor)
    }

    fn from_json(asset: &'a Asset, entry: &json::Accessor) -> ParseResult<Self> {
        limits::VERTICES.check(entry.count.0)?;
        let scalar = scalar(valid(&entry.component_type, "componentType")?.0);
        let width = valid(&entry.type_, "type")?.multiplicity();
        let count = entry.count.0 as usize;
        let stride = width * scalar.size();
        let mut accessor = Self { bytes: Cow::default(), stride, scalar, normalized: entry.normalized, width, count };
        if let Some(view) = entry.buffer_view {
            accessor = accessor.with_view(asset, view.value(), entry.byte_offset.unwrap_or_default().0)?;
        } else {
            asset.buffers.reserve(count, stride)?;
            accessor.bytes = vec![0; count * stride].into();
        }
        if let Some(sparse) = &entry.sparse {
            accessor.apply_sparse(asset, sparse).at("sparse")?;
        }
        Ok(accessor)
    }

    /// An accessor with this one's layout, over the data of a buffer view. It has only the rows that the view holds.
    fn with_view(&self, asset: &'a Asset, view: usize, offset: u64) -> ParseResult<Self> {
        let BufferView { bytes, stride } = asset.buffers.view(view)?;
        let row_bytes = self.row_bytes();
        let stride = stride.unwrap_or(row_bytes);
        if stride < row_bytes {
            return Err(format!("a stride of {stride} bytes is too short for elements of {row_bytes}").into());
        }
        let bytes = slice(bytes, offset, (self.count as u64).saturating_mul(stride as u64));
        let count = bytes.len().checked_sub(row_bytes).map_or(0, |before_last| before_last / stride + 1);
        Ok(Self { bytes: bytes.into(), stride, count, ..*self })
    }

    fn apply_sparse(&mut self, asset: &'a Asset, sparse: &json::accessor::sparse::Sparse) -> ParseResult<()> {
        let json::accessor::sparse::Sparse { count, indices, values, .. } = sparse;
        limits::VERTICES.check(count.0)?;
        let layout = Self { bytes: Cow::default(), count: count.0 as usize, ..*self };
        let values = layout.with_view(asset, values.buffer_view.value(), values.byte_offset.0)?;
        let layout = Self { scalar: scalar(valid(&indices.component_type, "componentType")?.0), width: 1, ..layout };
        let rows = layout.with_view(asset, indices.buffer_view.value(), indices.byte_offset.0)?.indices(asset)?;
        if let Cow::Borrowed(bytes) = self.bytes {
            asset.buffers.reserve(bytes.len(), 1)?;
        }
        let row_bytes = self.row_bytes();
        for (from, row) in rows.into_iter().map(|row| row as usize).enumerate().take(values.count) {
            if row >= self.count {
                return Err(format!("index {row} is out of range: there are {} elements", self.count).into());
            }
            self.bytes.to_mut()[row * self.stride..][..row_bytes]
                .copy_from_slice(&values.bytes[from * values.stride..][..row_bytes]);
        }
        Ok(())
    }

    fn row_bytes(&self) -> usize {
        self.width * self.scalar.size()
    }

    fn require_width(&self, needed: usize) -> ParseResult<()> {
        if self.width != needed {
            return Err(format!("its elements have {} numbers, where {needed} are needed", self.width).into());
        }
        Ok(())
    }

    #[inline]
    fn number(&self, row: usize, column: usize) -> f32 {
        let stored = self.scalar.read(&self.bytes[row * self.stride + column * self.scalar.size()..]);
        let is_normalized = self.normalized && self.scalar != Scalar::F32;
        (if is_normalized { (stored / self.scalar.normalized_one()).max(-1.0) } else { stored }) as f32
    }

    /// Reads a range of rows, which must exist, as vectors. A missing fourth component, such as a colour's alpha, is
    /// `fourth`, and one too many is ignored.
    pub fn rows<const N: usize, T: From<[f32; N]>>(
        &self,
        asset: &Asset,
        rows: Range<usize>,
        fourth: f32,
    ) -> ParseResult<Vec<T>> {
        self.require_width(if (N.min(3)..=4).contains(&self.width) { self.width } else { N })?;
        asset.buffers.reserve(rows.len(), size_of::<T>())?;
        let number = |row, column| if column < self.width { self.number(row, column) } else { fourth };
        Ok(rows.map(|row| std::array::from_fn(|column| number(row, column)).into()).collect())
    }

    /// Reads all components, row after row, and fails if any is not finite.
    pub fn finite_numbers(&self, asset: &Asset) -> ParseResult<Vec<f32>> {
        asset.buffers.reserve(self.count, self.width * size_of::<f32>())?;
        let numbers: Vec<_> =
            (0..self.count * self.width).map(|i| self.number(i / self.width, i % self.width)).collect();
        match numbers.iter().position(|number| !number.is_finite()) {
            Some(at) => Err(format!("element {} holds a number that is not finite", at / self.width).into()),
            None => Ok(numbers),
        }
    }

    /// Reads all rows as vectors, and fails if any component is not finite.
    pub fn finite_rows<const N: usize>(&self, asset: &Asset) -> ParseResult<Vec<[f32; N]>> {
        self.require_width(N)?;
        Ok(self.finite_numbers(asset)?.as_chunks().0.to_vec())
    }

    pub fn indices(&self, asset: &Asset) -> ParseResult<Vec<u32>> {
        self.require_width(1)?;
        asset.buffers.reserve(self.count, size_of::<u32>())?;
        Ok((0..self.count).map(|row| self.scalar.read(&self.bytes[row * self.stride..]) as u32).collect())
    }
}

fn scalar(component_type: ComponentType) -> Scalar {
    match component_type {
        ComponentType::I8 => Scalar::I8,
        ComponentType::U8 => Scalar::U8,
        ComponentType::I16 => Scalar::I16,
        ComponentType::U16 => Scalar::U16,
        ComponentType::U32 => Scalar::U32,
        ComponentType::F32 => Scalar::F32,
    }
}
