//! `hollowkey man` and `hollowkey completions`.

use crate::cli::failure::{Failure, Result};
use crate::cli::terminal::console;

pub fn print_completions(shell: clap_complete::Shell, mut root: clap::Command) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut root, "hollowkey", &mut script);
    console::print(script)
}

pub fn print_page(root: clap::Command) -> Result<()> {
    console::print(page(root).map_err(Failure::other)?)
}

/// One page, with a section for each command.
fn page(root: clap::Command) -> std::io::Result<Vec<u8>> {
    let mut root = root.disable_help_subcommand(true);
    root.build();
    let mut page = Vec::new();
    let manual = clap_mangen::Man::new(root.clone());
    manual.render_title(&mut page)?;
    manual.render_name_section(&mut page)?;
    page.extend(sections(&root)?.bytes());

    let commands =
        root.get_subcommands().flat_map(|command| [command].into_iter().chain(command.get_subcommands()));
    for command in commands {
        let name = command.get_bin_name().unwrap_or_default().to_uppercase();
        page.extend(format!(".SH \"{name}\"\n{}", sections(command)?.replace(".SH ", ".SS ")).bytes());
    }
    Ok(page)
}

fn sections(command: &clap::Command) -> std::io::Result<String> {
    let (manual, mut text) = (clap_mangen::Man::new(command.clone()), Vec::new());
    manual.render_synopsis_section(&mut text)?;
    manual.render_description_section(&mut text)?;
    manual.render_options_section(&mut text)?;
    if command.get_after_help().is_some() {
        manual.render_extra_section(&mut text)?;
    }
    Ok(String::from_utf8_lossy(&text).replace(".SH EXTRA", ".SH NOTES"))
}
