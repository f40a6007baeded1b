use proptest::prelude::*;

use super::*;
use crate::import::mutation::{self, mutations};

const ORANGE: [u8; 4] = [200, 100, 50, 255];

fn encoded(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// A KTX2 file with one UASTC block of a solid colour.
fn orange_ktx2() -> Vec<u8> {
    let header = [0, 1, 4, 4, 0, 0, 1, 1, 0, 104, 44, 0, 0, 0, 0, 0, 0];
    let level = [160, 0, 16, 0, 16, 0];
    let descriptor = [44, 0, 40 << 16 | 2, 0x0002_0100 | 166, 0x0303, 16, 0, 127 << 16, 0, 0, u32::MAX, 0, 0, 0];
    let words = [&header[..], &level, &descriptor].concat().into_iter().flat_map(u32::to_le_bytes);
    let block = u128::from(u32::from_le_bytes(ORANGE)) << 5 | 0x17;
    b"\xabKTX 20\xbb\r\n\x1a\n".iter().copied().chain(words).chain(block.to_le_bytes()).collect()
}

/// An orange image in every format.
fn samples() -> Vec<(&'static str, Vec<u8>)> {
    let orange = DynamicImage::from(Pixels::from_pixel(4, 4, ORANGE.into()));
    let light = Rgb32FImage::from_pixel(4, 4, [200.0, 100.0, 50.0].map(|value| srgb::decode(value / 255.0)).into());
    vec![
        ("PNG", encoded(orange.clone(), ImageFormat::Png)),
        ("16-bit PNG", encoded(orange.to_rgb16(), ImageFormat::Png)),
        ("palette PNG", include_bytes!("../../../tests/import/images/palette.png").into()),
        ("JPEG", encoded(orange.to_rgb8(), ImageFormat::Jpeg)),
        ("progressive JPEG", include_bytes!("../../../tests/import/images/progressive.jpg").into()),
        ("CMYK JPEG", include_bytes!("../../../tests/import/images/cmyk.jpg").into()),
        ("TGA", encoded(orange.clone(), ImageFormat::Tga)),
        ("BMP", encoded(orange.clone(), ImageFormat::Bmp)),
        ("TIFF", encoded(orange.clone(), ImageFormat::Tiff)),
        ("WebP", encoded(orange, ImageFormat::WebP)),
        ("HDR", encoded(light.clone(), ImageFormat::Hdr)),
        ("EXR", encoded(light, ImageFormat::OpenExr)),
        ("KTX2", orange_ktx2()),
    ]
}

fn pixels(bytes: Vec<u8>) -> Result<Pixels, String> {
    lazy_image(Path::new("misnamed.png"), None, bytes)?.decode().map_err(|error| error.to_string())
}

#[test]
fn every_format_is_recognised_by_its_content() {
    for (name, bytes) in samples() {
        let found = pixels(bytes).unwrap_or_else(|cause| panic!("{name}: {cause}"))[(1, 1)].0;
        let is_lossy = name.contains("JPEG") || name == "HDR";
        let is_near = |(found, expected): (&u8, u8)| found.abs_diff(expected) <= if is_lossy { 2 } else { 0 };
        assert!(found.iter().zip(ORANGE).all(is_near), "{name} gave {found:?}");
    }
    let grey = encoded(image::GrayImage::from_pixel(1, 1, [77].into()), ImageFormat::Png);
    assert_eq!(pixels(grey).unwrap()[(0, 0)].0, [77, 77, 77, 255]);
}

#[test]
fn radiance_is_linear_finite_and_never_negative() {
    let radiance = |bytes: Vec<u8>| {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        read_radiance(file.path(), &Files::default()).unwrap().into_raw()
    };
    let out_of_range = Rgb32FImage::from_raw(2, 1, vec![f32::NAN, -1.0, f32::INFINITY, 0.5, 1e5, 0.0]).unwrap();
    assert_eq!(radiance(encoded(out_of_range, ImageFormat::OpenExr)), [0.0, 0.0, 65504.0, 0.5, 1e5, 0.0]);
    let grey = encoded(image::GrayImage::from_pixel(1, 1, [188].into()), ImageFormat::Png);
    assert!((radiance(grey)[0] - 0.5029).abs() < 1e-4);
}

#[test]
fn a_huge_image_is_rejected_by_its_header() {
    let mut tga = encoded(Pixels::new(1, 1), ImageFormat::Tga);
    tga[12..16].fill(0xff);
    assert!(check_header(&tga).unwrap_err().contains("over the limit"));
}

#[test]
fn a_ktx2_level_that_declares_a_huge_length_is_rejected() {
    const ZSTANDARD: u8 = 2;
    let mut bytes = orange_ktx2();
    bytes[44] = ZSTANDARD;
    bytes[96..104].fill(0xf0);
    assert!(pixels(bytes).unwrap_err().contains("damaged"));
}

proptest! {
    #[test]
    fn a_mutated_image_has_its_stated_size_or_an_error(
        sample in prop::sample::select(samples()),
        edits in mutations(),
    ) {
        let bytes = mutation::apply(&edits, sample.1);
        // A header may validly ask for more pixels than a quick test can fill.
        if let Ok((width, height)) = size(&bytes) && u64::from(width) * u64::from(height) < 1 << 20 {
            prop_assert!(pixels(bytes).ok().is_none_or(|pixels| pixels.dimensions() == (width, height)));
        }
    }
}
