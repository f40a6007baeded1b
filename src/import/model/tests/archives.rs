//! Models in zip, tar and gzip files.

use std::io::Write;

use flate2::Compression;

use super::gltf_builder::{TRIANGLE, triangle};
use super::mtl::MODEL;
use super::*;

pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn tar(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut tar = tar::Builder::new(Vec::new());
    for (name, bytes) in files {
        let mut header = tar::Header::new_ustar();
        header.set_size(bytes.len() as u64);
        tar.append_data(&mut header, name, *bytes).unwrap();
    }
    tar.into_inner().unwrap()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).unwrap()
}

#[test]
fn a_packed_model_finds_its_textures() {
    let (image, library) = (
        png(&[[1, 2, 3, 255]]),
        br"newmtl m
map_Kd C:\art\T.png",
    );
    let model: [(&str, &[u8]); 2] = [("chair/a.obj", MODEL.as_bytes()), ("chair/a.mtl", library)];
    let all = [model[0], model[1], ("elsewhere/t.png", &image), ("__MACOSX/chair/._a.obj", b"junk")];
    let nested = zip(&[("source/chair.zip", &zip(&model)), ("textures/t.png", &image)]);
    let beside = [("a.obj.gz", &gzip(MODEL.as_bytes())[..]), ("a.mtl", library), ("t.png", &image)];
    let loaded =
        [load("a.zip", zip(&all)), load("a.tgz", gzip(&tar(&all))), load("download", nested), load_all(&beside)];
    for loaded in loaded {
        assert_eq!((loaded.positions(), loaded.texels(Slot::BaseColor)), (TRIANGLE.to_vec(), vec![[1, 2, 3, 255]]));
        assert_eq!((loaded.graph.nodes[0].name.as_str(), loaded.warnings.len()), ("a", 0));
    }
}

#[test]
fn a_name_is_found_with_its_accents_stored_apart() {
    let image = png(&[[1, 2, 3, 255]]);
    let files: [(&str, &[u8]); 3] =
        [("a.obj", MODEL.as_bytes()), ("a.mtl", "newmtl m\nmap_Kd grün.png".as_bytes()), ("gru\u{308}n.png", &image)];
    for loaded in [load("a.zip", zip(&files)), load_all(&files)] {
        assert_eq!(loaded.texels(Slot::BaseColor), [[1, 2, 3, 255]]);
    }
}

#[test]
fn no_path_leaves_the_archive() {
    let image = png(&[[1; 4]]);
    let packed = zip(&[("a.obj", MODEL.as_bytes()), ("a.mtl", b"newmtl m\nmap_Kd ../t.png"), ("../t.png", &image)]);
    let loaded = load_all(&[("a.zip", &packed), ("t.png", &image)]);
    assert!(loaded.material().textures.is_empty());
    loaded.assert_warns("the archive holds no such file");
}

#[test]
fn of_several_models_one_is_taken_or_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.zip");
    std::fs::write(&path, zip(&[("points/b.xyz", b"7 7 7"), ("a.glb", &triangle().glb())])).unwrap();
    let whole = crate::Scene::open(&path).unwrap();
    assert_eq!((whole.summary().triangles, whole.sources()), (1, vec![path.as_path()]));
    let other = path.join("points/b.xyz");
    assert!(
        whole.warnings()[0].contains("`a.glb` is shown") && whole.warnings()[0].ends_with(&*other.to_string_lossy())
    );
    let chosen = crate::Scene::open(other).unwrap();
    assert_eq!((chosen.bounds(), chosen.warnings().len()), (Some([[7.0; 3]; 2]), 0));
    let error = crate::Scene::open(path.join("c.obj")).unwrap_err().to_string();
    assert!(error.contains("holds no `c.obj`; its models are `a.glb`, `points/b.xyz`"), "{error}");
    assert_rejected("a.usdz", zip(&[("scene.usdc", b"PXR-USDC")]), "this is USD");
    assert_rejected("a.zip", zip(&[("notes.txt", b"")]), "holds no model");
}

#[test]
fn a_bomb_is_refused_before_it_is_unpacked() {
    // A gzip file may be many in a row. These unpack to 16 GiB.
    assert_rejected("a.obj.gz", gzip(&vec![b' '; 1 << 20]).repeat(1 << 14), "unpacked bytes is over the limit");
    let with_size = |size: u32| {
        let mut bytes = zip(&[("a.obj", MODEL.as_bytes())]);
        let directory = bytes.windows(4).position(|window| window == b"PK\x01\x02").unwrap();
        bytes[directory + 24..][..4].copy_from_slice(&size.to_le_bytes());
        bytes
    };
    assert_rejected("a.zip", with_size(1 << 31), "unpacked bytes is over the limit");
    assert_rejected("a.zip", with_size(5), "a.zip/a.obj: it ");
    assert_rejected("a.gz", (0..5).fold(MODEL.into(), |bytes: Vec<u8>, _| gzip(&bytes)), "nested archives");
}

#[test]
fn a_gzip_file_that_is_cut_short_gives_what_it_has() {
    let packed = gzip(b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    let loaded = load("a.obj.gz", &packed[..packed.len() - 6]);
    assert_eq!(loaded.positions(), TRIANGLE);
    loaded.assert_warns("cut short after 32 unpacked bytes");
}
