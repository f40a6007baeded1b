//! Displacement mapping on the CPU, for ray tracing, which has no tessellation stage.

use glam::{DAffine3, Mat3, Vec2, Vec3};

use super::image::Heights;
use super::material::{Texture, Wrap};
use super::mesh::Geometry;

/// Splits each triangle into `subdivisions`² and displaces the vertices by `distance` times the height, in world units.
/// The geometry must have normals and texture coordinates. Cracks may open where a seam splits either of them.
pub fn displaced(
    geometry: &Geometry,
    world_from_object: &DAffine3,
    texture: &Texture,
    heights: &Heights,
    distance: f32,
    subdivisions: u32,
) -> Geometry {
    let object_from_world = world_from_object.matrix3.inverse().as_mat3();
    let mut result = Geometry::default();
    for triangle in geometry.indices.chunks_exact(3) {
        let corners = [0, 1, 2].map(|corner| triangle[corner] as usize);
        let columns = |list: &dyn Fn(usize) -> Vec3| Mat3::from_cols_array_2d(&corners.map(|index| list(index).into()));
        let positions = columns(&|i| geometry.positions[i]);
        let normals = columns(&|i| geometry.normals[i]);
        let uvs = columns(&|i| geometry.uvs[0][i].extend(0.0));
        let point = |weights: Vec3| {
            let world_normal = (object_from_world.transpose() * normals * weights).normalize_or_zero();
            positions * weights
                + object_from_world
                    * world_normal
                    * distance
                    * sample_height(texture, heights, (uvs * weights).truncate())
        };
        let first = result.positions.len() as u32;
        for (row, column) in (0..=subdivisions).flat_map(|row| (0..=row).map(move |column| (row, column))) {
            let weights =
                Vec3::new((subdivisions - row) as f32, (row - column) as f32, column as f32) / subdivisions as f32;
            let slope =
                |step: Vec3| point(weights + step / subdivisions as f32) - point(weights - step / subdivisions as f32);
            let normal = slope(Vec3::Y - Vec3::X).cross(slope(Vec3::Z - Vec3::X));
            result.positions.push(point(weights));
            result.normals.push(normal.normalize_or(normals.x_axis));
            result.uvs[0].push((uvs * weights).truncate());
            for (target, source) in [(&mut result.tangents, &geometry.tangents), (&mut result.colors, &geometry.colors)]
            {
                target.extend(
                    (!source.is_empty()).then(|| (0..3).map(|i| source[corners[i]] * weights[i]).sum::<glam::Vec4>()),
                );
            }
            let here = first + row * (row + 1) / 2 + column;
            let row_length = row + 1;
            result.indices.extend(
                (row < subdivisions).then_some([here, here + row_length, here + row_length + 1]).into_iter().flatten(),
            );
            result.indices.extend(
                (row < subdivisions && column < row)
                    .then_some([here, here + row_length + 1, here + 1])
                    .into_iter()
                    .flatten(),
            );
        }
    }
    result
}

/// Samples the height map bilinearly. The result is from 0 to 1.
fn sample_height(texture: &Texture, heights: &Heights, uv: Vec2) -> f32 {
    let size = glam::UVec2::from(heights.dimensions());
    let position = texture.image_from_uv.transform_point2(uv) * size.as_vec2() - 0.5;
    let wrapped = |axis: usize, offset: i64| {
        let index = (position[axis].floor() as i64).saturating_add(offset);
        let size = i64::from(size[axis]);
        (match texture.sampling.wrap[axis] {
            Wrap::Repeat => index.rem_euclid(size),
            Wrap::Mirror => index.rem_euclid(2 * size).min(2 * size - 1 - index.rem_euclid(2 * size)),
            Wrap::Clamp | Wrap::Border(_) => index.clamp(0, size - 1),
        }) as u32
    };
    let fraction = position - position.floor();
    let texel = |x, y| f32::from(heights[(wrapped(0, x), wrapped(1, y))][0]);
    let row = |y| texel(0, y) * (1.0 - fraction.x) + texel(1, y) * fraction.x;
    (row(0) * (1.0 - fraction.y) + row(1) * fraction.y) / 65535.0
}
