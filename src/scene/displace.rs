//! Displacement on the host, for ray tracing, which has no tessellation stage.

use glam::{DAffine3, Mat3, Vec2, Vec3};

use super::image::Heights;
use super::material::{Texture, Wrap};
use super::mesh::Geometry;

/// Cuts each triangle into `cuts`² and lifts them by `distance` times the height, in world units. The geometry must
/// have normals and texture coordinates. Where a seam parts those, the surface may part too.
pub fn displaced(
    geometry: &Geometry,
    world_from_object: &DAffine3,
    map: (&Texture, &Heights),
    distance: f32,
    cuts: u32,
) -> Geometry {
    let object_from_world = world_from_object.matrix3.inverse().as_mat3();
    let mut made = Geometry::default();
    for triangle in geometry.indices.chunks_exact(3) {
        let corners = [0, 1, 2].map(|corner| triangle[corner] as usize);
        let columns = |list: &dyn Fn(usize) -> Vec3| Mat3::from_cols_array_2d(&corners.map(|index| list(index).into()));
        let positions = columns(&|i| geometry.positions[i]);
        let normals = columns(&|i| geometry.normals[i]);
        let uvs = columns(&|i| geometry.uvs[0][i].extend(0.0));
        let point = |weights: Vec3| {
            let world_normal = (object_from_world.transpose() * normals * weights).normalize_or_zero();
            positions * weights
                + object_from_world * world_normal * distance * height_at(map, (uvs * weights).truncate())
        };
        let first = made.positions.len() as u32;
        for (row, column) in (0..=cuts).flat_map(|row| (0..=row).map(move |column| (row, column))) {
            let weights = Vec3::new((cuts - row) as f32, (row - column) as f32, column as f32) / cuts as f32;
            let slope = |step: Vec3| point(weights + step / cuts as f32) - point(weights - step / cuts as f32);
            let normal = slope(Vec3::Y - Vec3::X).cross(slope(Vec3::Z - Vec3::X));
            made.positions.push(point(weights));
            made.normals.push(normal.normalize_or(normals.x_axis));
            made.uvs[0].push((uvs * weights).truncate());
            for (target, source) in [(&mut made.tangents, &geometry.tangents), (&mut made.colors, &geometry.colors)] {
                target.extend(
                    (!source.is_empty()).then(|| (0..3).map(|i| source[corners[i]] * weights[i]).sum::<glam::Vec4>()),
                );
            }
            let (here, below) = (first + row * (row + 1) / 2 + column, row + 1);
            made.indices.extend((row < cuts).then_some([here, here + below, here + below + 1]).into_iter().flatten());
            made.indices.extend(
                (row < cuts && column < row).then_some([here, here + below + 1, here + 1]).into_iter().flatten(),
            );
        }
    }
    made
}

/// Bilinear, from 0 to 1.
fn height_at((texture, heights): (&Texture, &Heights), uv: Vec2) -> f32 {
    let size = glam::UVec2::from(heights.dimensions());
    let place = texture.image_from_uv.transform_point2(uv) * size.as_vec2() - 0.5;
    let wrapped = |axis: usize, offset: i64| {
        let index = (place[axis].floor() as i64).saturating_add(offset);
        let size = i64::from(size[axis]);
        (match texture.sampling.wrap[axis] {
            Wrap::Repeat => index.rem_euclid(size),
            Wrap::Mirror => index.rem_euclid(2 * size).min(2 * size - 1 - index.rem_euclid(2 * size)),
            Wrap::Clamp | Wrap::Border(_) => index.clamp(0, size - 1),
        }) as u32
    };
    let (past, texel) = (place - place.floor(), |x, y| f32::from(heights[(wrapped(0, x), wrapped(1, y))][0]));
    let row = |y| texel(0, y) * (1.0 - past.x) + texel(1, y) * past.x;
    (row(0) * (1.0 - past.y) + row(1) * past.y) / 65535.0
}
