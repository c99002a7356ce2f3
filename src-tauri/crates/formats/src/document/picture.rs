//! Internal: a page of a PDF, or a scan, as plain pixels. Like reading, it needs a process of its own.

use std::io::Cursor;

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ImageEncoder, ImageFormat, ImageReader, RgbImage, imageops};
use serde::{Deserialize, Serialize};

use super::pdf::{Reader, open};
use super::{Gap, HEAD_BYTES, Kind};

/// On the longer side: sharp at the width of a window.
const PIXELS: u32 = 1800;

/// One page.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Picture {
    /// Written here, so that no decoder in the window meets a stranger's file.
    #[serde(with = "hex")]
    pub png: Vec<u8>,
    /// How many the document has.
    pub pages: usize,
    /// As [`super::pdf::read`] has it for this page.
    pub text: String,
    /// For each character of `text`: its left, top, right and bottom, as shares of the picture.
    pub areas: Vec<[f32; 4]>,
}

/// Whether [`draw`] could take a file that starts with `head`.
pub fn is_drawable(head: &[u8]) -> bool {
    is_pdf(head) || matches!(image::guess_format(head), Ok(ImageFormat::Png | ImageFormat::Jpeg))
}

fn is_pdf(bytes: &[u8]) -> bool {
    Kind::of(&bytes[..bytes.len().min(HEAD_BYTES)]) == Some(Kind::Pdf)
}

/// `index` counts from zero.
pub fn draw(bytes: Vec<u8>, index: usize) -> Result<Picture, Gap> {
    if !is_pdf(&bytes) {
        let scan = ImageReader::new(Cursor::new(bytes)).with_guessed_format().ok().and_then(|it| it.decode().ok());
        let scan = scan.ok_or(Gap::OtherFormat)?;
        let scan = if scan.width().max(scan.height()) > PIXELS { scan.thumbnail(PIXELS, PIXELS) } else { scan };
        return Ok(Picture { png: encode(&scan.into_rgb8())?, pages: 1, ..Picture::default() });
    }
    let pdf = open(bytes)?;
    let (page, reader) = (pdf.pages().get(index).ok_or(Gap::Broken)?, Reader::new());
    let ((lines, _), (pixels, scale)) = (reader.lines(page, index), reader.pixels(page, PIXELS.into()));
    let colours = pixels.data().iter().flat_map(|pixel| [pixel.r, pixel.g, pixel.b]).collect();
    let whole = RgbImage::from_raw(pixels.width().into(), pixels.height().into(), colours).ok_or(Gap::Broken)?;
    let (left, width) = inked_columns(&whole);
    let across = |x: f64| ((x * scale - f64::from(left)) / f64::from(width)) as f32;
    let down = |y: f64| (y * scale / f64::from(whole.height())) as f32;
    let areas = lines.areas.iter().map(|it| [across(it.x0), down(it.y0), across(it.x1), down(it.y1)]).collect();
    let png = encode(&imageops::crop_imm(&whole, left, 0, width, whole.height()).to_image())?;
    Ok(Picture { png, pages: pdf.pages().len(), areas, text: lines.text })
}

/// The first column to show, and how many: a page is easier to read in a narrow window without its empty margins.
fn inked_columns(page: &RgbImage) -> (u32, u32) {
    let (most, edge) = (page.width() / 6, page.width() / 40);
    let is_empty = |column: &u32| (0..page.height()).all(|row| page.get_pixel(*column, row).0 == [u8::MAX; 3]);
    let left = ((0..most).take_while(is_empty).count() as u32).saturating_sub(edge);
    let right = ((page.width() - most..page.width()).rev().take_while(is_empty).count() as u32).saturating_sub(edge);
    (left, page.width() - left - right)
}

fn encode(pixels: &RgbImage) -> Result<Vec<u8>, Gap> {
    let mut png = Vec::new();
    PngEncoder::new_with_quality(&mut png, CompressionType::Fast, FilterType::Up)
        .write_image(pixels, pixels.width(), pixels.height(), image::ExtendedColorType::Rgb8)
        .map_or(Err(Gap::Broken), |()| Ok(png))
}
