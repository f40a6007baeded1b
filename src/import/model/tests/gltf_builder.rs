//! Small glTF files, built in memory.

use base64::prelude::*;
use bytemuck::{Pod, cast_slice};
use serde_json::{Value, json};

use super::{Loaded, load, png};

pub const TRIANGLE: [[f64; 3]; 3] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
const POSITIONS: [f32; 9] = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0];
pub const PRIMITIVE: &str = "/meshes/0/primitives/0";

#[derive(Clone, Debug)]
pub struct Builder {
    pub json: Value,
    pub binary: Vec<u8>,
}

impl Builder {
    /// Sets the members of the object at a JSON pointer.
    pub fn with(mut self, pointer: &str, members: Value) -> Self {
        let object = self.json.pointer_mut(pointer).unwrap().as_object_mut().unwrap();
        object.extend(members.as_object().unwrap().clone());
        self
    }

    fn push(&mut self, list: &str, entry: Value) -> usize {
        let list = self.json[list].as_array_mut().unwrap();
        list.push(entry);
        list.len() - 1
    }

    pub fn view<T: Pod>(&mut self, data: &[T]) -> usize {
        let view = json!({"buffer": 0, "byteOffset": self.binary.len(), "byteLength": size_of_val(data)});
        self.binary.extend(cast_slice(data));
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        self.json["buffers"][0]["byteLength"] = self.binary.len().into();
        self.push("bufferViews", view)
    }

    pub fn accessor<T: Pod>(&mut self, kind: &str, data: &[T]) -> usize {
        let width = match kind {
            "SCALAR" => 1,
            "MAT4" => 16,
            vector => vector[3..].parse().unwrap(),
        };
        let types = ["i8", "u8", "i16", "u16", "i32", "u32", "f32"];
        let component = 5120 + types.iter().position(|&name| name == std::any::type_name::<T>()).unwrap();
        let view = self.view(data);
        self.push(
            "accessors",
            json!({"bufferView": view, "componentType": component, "type": kind, "count": data.len() / width}),
        )
    }

    pub fn attribute<T: Pod>(mut self, name: &str, kind: &str, data: &[T]) -> Self {
        let accessor = self.accessor(kind, data);
        self.with(&format!("{PRIMITIVE}/attributes"), json!({name: accessor}))
    }

    pub fn indices<T: Pod>(mut self, data: &[T]) -> Self {
        let accessor = self.accessor("SCALAR", data);
        self.with(PRIMITIVE, json!({"indices": accessor}))
    }

    pub fn material(self, material: Value) -> Self {
        self.with("", json!({"materials": [material]})).with(PRIMITIVE, json!({"material": 0}))
    }

    pub fn glb(&self) -> Vec<u8> {
        let mut json = self.json.to_string().into_bytes();
        json.resize(json.len().next_multiple_of(4), b' ');
        let word = |value: usize| (value as u32).to_le_bytes();
        let header = [*b"glTF", word(2), word(28 + json.len() + self.binary.len()), word(json.len()), *b"JSON"];
        [&header.concat()[..], &json, &word(self.binary.len()), b"BIN\0", &self.binary].concat()
    }

    pub(super) fn load(&self) -> Loaded {
        load("a.glb", self.glb())
    }
}

pub fn data_uri(bytes: &[u8]) -> String {
    format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(bytes))
}

pub fn triangle() -> Builder {
    let json = json!({
        "asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {}}]}], "accessors": [], "bufferViews": [], "buffers": [{}],
    });
    Builder { json, binary: Vec::new() }.attribute("POSITION", "VEC3", &POSITIONS)
}

/// The triangle, with no buffer view for its positions.
fn without_position_view() -> Builder {
    triangle().with("/accessors/0", json!({"bufferView": null}))
}

pub fn sparse() -> Builder {
    let mut file = without_position_view();
    let rows = file.view(&[1u8, 2]);
    let values = file.view(&POSITIONS[3..]);
    let sparse =
        json!({"count": 2, "indices": {"bufferView": rows, "componentType": 5121}, "values": {"bufferView": values}});
    file.with("/accessors/0", json!({"sparse": sparse}))
}

pub fn draco() -> Builder {
    let mut file = without_position_view();
    // Version 2.2 and a sequential mesh, then one face with three points, then one uncompressed attribute of three
    // floats.
    let stream =
        [&b"DRACO\x02\x02\x01\0\0\0"[..], &[1, 3, 1, 0, 1, 2], &[1, 1, 0, 9, 3, 0, 7, 0], cast_slice(&POSITIONS)];
    let extension = json!({"bufferView": file.view(&stream.concat()), "attributes": {"POSITION": 7}});
    file.with(PRIMITIVE, json!({"extensions": {"KHR_draco_mesh_compression": extension}}))
}

pub fn meshopt() -> Builder {
    let mut file = triangle().indices(&[0u16; 3]);
    let filtered = ::meshopt::encode_filter_exp::<3>(cast_slice(&POSITIONS), 15, ::meshopt::EncodeExpMode::Separate);
    let streams = [
        (::meshopt::encode_vertex_buffer(&filtered).unwrap(), 12, "ATTRIBUTES", "EXPONENTIAL"),
        (::meshopt::encode_index_buffer(&[0, 1, 2], 3).unwrap(), 2, "TRIANGLES", "NONE"),
    ];
    let fallback = file.push("buffers", json!({"byteLength": 44}));
    for (view, (stream, stride, mode, filter)) in streams.into_iter().enumerate() {
        let stored = file.view(&stream);
        let mut extension = file.json["bufferViews"][stored].clone();
        for (key, value) in
            [("byteStride", json!(stride)), ("count", json!(3)), ("mode", json!(mode)), ("filter", json!(filter))]
        {
            extension[key] = value;
        }
        let members = json!({"buffer": fallback, "extensions": {"EXT_meshopt_compression": extension}});
        file = file.with(&format!("/bufferViews/{view}"), members);
    }
    file
}

/// The triangle instanced twice, at z = 1 and z = 2, under a node at x = 10.
pub fn instanced() -> Builder {
    let mut file = triangle();
    let attributes = json!({"TRANSLATION": file.accessor("VEC3", &[0f32, 0.0, 1.0, 0.0, 0.0, 2.0])});
    file.with(
        "/nodes/0",
        json!({"translation": [10, 0, 0], "extensions": {"EXT_mesh_gpu_instancing": {"attributes": attributes}}}),
    )
}

/// Over one second, clip 0 lifts the joint that holds half of vertex 2 by 4, and clip 1 morphs vertex 1 by 2 in x.
/// Clip 2 moves the same joint as clip 0, along z.
pub fn rigged() -> Builder {
    let weights = [[1f32, 0.0, 0.0, 0.0], [1.0, 0.0, 0.0, 0.0], [3.0, 3.0, 0.0, 0.0]];
    let mut file = triangle().attribute("JOINTS_0", "VEC4", &[0u8, 1, 9, 9].repeat(3)).attribute(
        "WEIGHTS_0",
        "VEC4",
        &weights.concat(),
    );
    let target = file.accessor("VEC3", &[0f32, 0.0, 0.0, 2.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
    let bind = file.accessor("MAT4", &glam::Mat4::IDENTITY.to_cols_array().repeat(2));
    let ramp = file.accessor("SCALAR", &[0f32, 1.0]);
    let [lift, push] = [[0f32, 4.0, 0.0], [0.0, 0.0, 4.0]].map(|end| file.accessor("VEC3", &[[0.0; 3], end].concat()));
    let clip = |name, output, node, path| json!({"name": name, "samplers": [{"input": ramp, "output": output}], "channels": [{"sampler": 0, "target": {"node": node, "path": path}}]});
    let members = json!({
        "nodes": [{"mesh": 0, "skin": 0}, {}, {"children": [1]}],
        "skins": [{"joints": [2, 1], "inverseBindMatrices": bind}],
        "animations": [clip("lift", lift, 1, "translation"), clip("morph", ramp, 0, "weights"), clip("push", push, 1, "translation")],
    });
    file.with("", members).with(PRIMITIVE, json!({"targets": [{"POSITION": target}]}))
}

/// The triangle with a normal map. Its u runs along +X, and the image's top is at +Y.
pub fn textured() -> Builder {
    let mut file = triangle().attribute("TEXCOORD_0", "VEC2", &[0f32, 1.0, 1.0, 1.0, 0.0, 0.0]);
    let image = json!({"bufferView": file.view(&png(&[[10, 20, 30, 200]])), "mimeType": "image/jpeg"});
    let sampler = json!({"magFilter": 9728, "minFilter": 9985, "wrapS": 33071, "wrapT": 33648});
    let members = json!({"images": [image], "samplers": [sampler], "textures": [{"source": 0, "sampler": 0}]});
    file.with("", members).material(json!({"normalTexture": {"index": 0, "scale": 0.5}}))
}
