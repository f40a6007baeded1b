//! The presets and scenes that are embedded in the library. To add one, write its file and list it here.

/// Pairs each name with the text of `assets/FOLDER/NAME.toml`.
macro_rules! embed {
    ($folder:literal: $($name:literal,)*) => {
        &[$(($name, include_str!(concat!("../../assets/", $folder, "/", $name, ".toml")))),*]
    };
}

pub const PRESETS: &[(&str, &str)] = embed! { "presets":
    "plain",
    "quality",
    "reference",
    "forward",
    "deferred",
    "raytrace",
    "pathtrace",
    "photo",
    "software",
    "affine",
    "dda",
    "bresenham",
    "pbr",
    "phong",
    "blinn-phong",
    "gouraud",
    "flat",
    "unlit",
    "nearest",
    "bilinear",
    "mipmapped",
    "trilinear",
    "anisotropic",
    "bump",
    "normal-map",
    "parallax",
    "parallax-occlusion",
    "planar",
    "projected",
    "shadow-map",
    "acne",
    "pcf",
    "pcss",
    "variance",
    "cascaded",
    "volume",
    "volume-depth-pass",
    "raytraced",
    "ssao",
    "occlusion-maps",
    "bounce",
    "ground",
    "sorted",
    "unsorted",
    "screen-door",
    "weighted",
    "peeling",
    "clip-oblique",
    "clip-distances",
    "clip-discard",
    "msaa",
    "ssaa",
    "rotated-grid",
    "quincunx",
    "jitter",
    "fxaa",
    "motion-blur",
    "depth-of-field",
    "area-shadows",
    "side-by-side",
    "anaglyph",
    "untessellated",
    "displacement",
    "pn-triangles",
    "phong-tessellation",
    "wireframe",
    "vectors",
    "subdivide",
    "sprites",
    "layered-cubes",
    "bloom",
    "cull-aabb",
    "cull-sphere",
    "cull-obb",
    "cull-octree",
    "cull-gpu",
    "cull-triangles",
    "depth-prepass",
    "unbatched",
    "neutral",
    "aces",
    "agx",
};

pub const SCENES: &[(&str, &str)] = embed! { "scenes":
    "showcase",
    "materials",
    "shapes",
    "lights",
    "cornell",
    "glass",
    "spheres",
    "classic",
    "scanlines",
    "textures",
    "relief",
    "mirrors",
    "shadows",
    "many-lights",
    "crowd",
    "blending",
    "transparency",
    "operations",
    "gallery",
    "lake",
    "meadow",
    "motion",
    "terrain",
    "coarse",
    "campfire",
};

/// The embedded text for a path, if the path is exactly a name on the list.
pub fn find(list: &[(&str, &'static str)], path: &std::path::Path) -> Option<&'static str> {
    list.iter().find(|(name, _)| path.as_os_str() == *name).map(|&(_, text)| text)
}

/// A TOML text's first comment, joined into one line.
pub fn description(text: &str) -> String {
    let from_first_comment = text.lines().map(str::trim).skip_while(|line| !line.starts_with('#'));
    from_first_comment.map_while(|line| Some(line.strip_prefix('#')?.trim())).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::path::Path;

    use super::*;

    #[test]
    fn the_lists_match_their_folders() {
        for (folder, list) in [("presets", PRESETS), ("scenes", SCENES)] {
            let files = Path::new(env!("CARGO_MANIFEST_DIR")).join("assets").join(folder).read_dir().unwrap();
            let found: BTreeSet<_> = files.map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
            assert_eq!(found, list.iter().map(|(name, _)| format!("{name}.toml")).collect());
        }
    }
}
