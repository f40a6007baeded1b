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

/// A KTX2 file of 4 × 4 texels in a Vulkan format.
fn plain_ktx2(format: u32, scheme: u32, data: &[u8]) -> Vec<u8> {
    let header = [format, 1, 4, 4, 0, 0, 1, 1, scheme, 0, 0, 0, 0, 0, 0, 0, 0, 104, 0, data.len() as u32, 0, 0, 0];
    ::ktx2::MAGIC.into_iter().chain(header.into_iter().flat_map(u32::to_le_bytes)).chain(data.iter().copied()).collect()
}

/// A DDS file of 4 × 4 texels. The pixel format is its flags, its FourCC, its bits, and its four masks.
fn dds_file(pixel_format: [u32; 7], data: &[u8]) -> Vec<u8> {
    let words = [&[124, 0x1007, 4, 4][..], &[0; 14], &[32], &pixel_format, &[0x1000, 0, 0, 0, 0]].concat();
    b"DDS ".iter().copied().chain(words.into_iter().flat_map(u32::to_le_bytes)).chain(data.iter().copied()).collect()
}

/// An uncompressed TIFF file of 2 × 1 pixels.
fn tiff_file(photometric: u32, bits: u32, samples: u32, palette: &[u16], data: &[u8]) -> Vec<u8> {
    let (short, long) = (3, 4);
    let mut entries = vec![
        [256, long, 1, 2],
        [257, long, 1, 1],
        [258, short, samples, bits * if samples == 2 { 0x10001 } else { 1 }],
        [262, short, 1, photometric],
    ];
    entries.extend([[273, long, 1, 8], [277, short, 1, samples], [278, long, 1, 1], [279, long, 1, data.len() as u32]]);
    entries.extend((!palette.is_empty()).then_some([320, short, palette.len() as u32, 16]));
    let entry = |[tag, kind, count, value]: [u32; 4]| [tag | kind << 16, count, value].map(u32::to_le_bytes).concat();
    let mut bytes = [b"II*\0", &(16 + 2 * palette.len() as u32).to_le_bytes(), data].concat();
    bytes.resize(16, 0);
    bytes.extend(palette.iter().chain([&(entries.len() as u16)]).flat_map(|word| word.to_le_bytes()));
    bytes.into_iter().chain(entries.into_iter().flat_map(entry)).chain([0; 4]).collect()
}

fn zlib(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut encoder, bytes).and_then(|()| encoder.finish()).unwrap()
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
        ("GIF", encoded(orange.clone(), ImageFormat::Gif)),
        ("DDS", dds_file([0x41, 0, 32, 0xff, 0xff00, 0xff_0000, 0xff00_0000], &ORANGE.repeat(16))),
        ("plain KTX2", plain_ktx2(43, 0, &ORANGE.repeat(16))),
        ("KTX2 with zlib", plain_ktx2(37, 3, &zlib(&ORANGE.repeat(16)))),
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
fn blocks_are_decompressed() {
    // Both of BC1's colours are pure red in 5, 6 and 5 bits.
    let bc1 = [0, 0xf8, 0, 0xf8, 0, 0, 0, 0];
    // ETC's two base colours are pure red in 4 bits each, and the smallest modifier adds 2.
    let etc = [0xff, 0, 0, 0, 0, 0, 0, 0];
    // An ASTC block with a void extent has one colour.
    let astc = [0xfc, 0xfd, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0, 0, 0, 0, 0xff, 0xff];
    let dxt1 = dds_file([4, u32::from_le_bytes(*b"DXT1"), 0, 0, 0, 0, 0], &bc1);
    let files = [dxt1.clone(), plain_ktx2(132, 0, &bc1), plain_ktx2(158, 0, &astc), plain_ktx2(148, 0, &etc)];
    let red = [255, 0, 0, 255];
    assert_eq!(files.map(|bytes| pixels(bytes).unwrap()[(3, 3)].0), [red, red, red, [255, 2, 2, 255]]);
    // The last index is black, and clear only in the format that has alpha.
    let black =
        [131, 133].map(|format| pixels(plain_ktx2(format, 0, &[0, 0, 0, 0, 255, 255, 255, 255])).unwrap()[(0, 0)].0);
    assert_eq!(black, [[0, 0, 0, 255], [0; 4]]);
    // BC5 stores no z.
    assert_eq!(
        pixels(plain_ktx2(141, 0, &[128, 128, 0, 0, 0, 0, 0, 0].repeat(2))).unwrap()[(0, 0)].0,
        [128, 128, 255, 255]
    );
    assert!(pixels(dxt1[..dxt1.len() - 3].into()).unwrap_err().contains("3 bytes are missing"));
}

#[test]
fn ktx2_metadata_turn_and_swizzle_the_image() {
    let mut bytes = plain_ktx2(37, 0, &Vec::from_iter(0..64));
    let metadata = b"\x12\0\0\0KTXorientation\0ru\0\0\0\x10\0\0\0KTXswizzle\0rr1g\0";
    let place = [bytes.len(), metadata.len()].map(|number| (number as u32).to_le_bytes());
    bytes[56..64].copy_from_slice(place.as_flattened());
    bytes.extend(metadata);
    assert_eq!(pixels(bytes).unwrap()[(0, 0)].0, [48, 48, 255, 49]);
}

#[test]
fn images_with_one_colour_channel() {
    let row = |bytes| Vec::from_iter(pixels(bytes).unwrap().pixels().map(|pixel| pixel.0));
    let palette =
        |size: usize| Vec::from_iter((0..3 * size).map(|at| if at == 1 || at == 2 * size + 2 { u16::MAX } else { 0 }));
    let red_and_blue = [[255, 0, 0, 255], [0, 0, 255, 255]];
    assert_eq!(row(tiff_file(3, 8, 1, &palette(256), &[1, 2])), red_and_blue);
    assert_eq!(row(tiff_file(3, 4, 1, &palette(16), &[0x12])), red_and_blue);
    assert_eq!(row(tiff_file(1, 8, 2, &[], &[10, 20, 30, 40])), [[10, 10, 10, 20], [30, 30, 30, 40]]);

    use ::exr::prelude::{SpecificChannels, WritableImage};
    let mut luminance = Cursor::new(Vec::new());
    let channels = SpecificChannels::build().with_channel("Y").with_pixel_fn(|_| (0.5_f32,));
    ::exr::image::Image::from_channels((1, 1), channels).write().to_buffered(&mut luminance).unwrap();
    assert_eq!(row(luminance.into_inner()), [[188, 188, 188, 255]]);
}

#[test]
fn a_wrong_png_checksum_is_no_obstacle() {
    let whole = encoded(Pixels::from_pixel(4, 4, ORANGE.into()), ImageFormat::Png);
    // These are in the checksums of the header and of the data.
    for at in [30, whole.len() - 13] {
        let mut bytes = whole.clone();
        bytes[at] ^= 1;
        assert_eq!(pixels(bytes).unwrap()[(0, 0)].0, ORANGE);
    }
    assert_eq!(pixels(whole[..whole.len() - 12].into()).unwrap()[(0, 0)].0, ORANGE);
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
    assert!(check_header(&tga).err().unwrap().contains("over the limit"));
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
        if let Ok((Header { size: (width, height), .. }, _)) = identify(&bytes) && u64::from(width) * u64::from(height) < 1 << 20 {
            prop_assert!(pixels(bytes).ok().is_none_or(|pixels| pixels.dimensions() == (width, height)));
        }
    }
}
