//! The man page and shell completions.

use std::io::{self, Write};

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

const CLOSING_SECTIONS: &str = r#".SH "EXIT STATUS"
0 on success, 1 on any failure, 2 on wrong usage.
.SH ENVIRONMENT
.TP
WRING_CPU
Caps the instruction set: portable, neon, avx2 or avx512. The compressed bytes are the same.
.TP
WRING_LEVEL, WRING_THREADS
Defaults for the level and for \-T. Each is ignored where it does not apply.
.SH SIGNALS
USR1 prints how far the work has come.
.SH "OTHER NAMES"
Through a link, wring is unwring (wring \-d), wringcat (wring \-dc), gzip, gunzip, compress, uncompress or zcat.
.SH LIMITS
\&.Z files and raw CCSDS streams have no checksum and no length, so some damage to them cannot be seen.
"#;

pub fn completions(mut root: Command, shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut root, "wring", &mut script);
    script
}

/// One page: the common options, then each subcommand with the options that only it has.
pub fn man_page(mut root: Command) -> io::Result<Vec<u8>> {
    let mut page = Vec::new();
    root.build();
    let man = Man::new(root.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    writeln!(page, ".SH SYNOPSIS\n\\fBwring\\fR [COMMAND] [OPTIONS] [FILE]...\n.SH DESCRIPTION")?;
    write_verbatim(&mut page, &root)?;
    man.render_options_section(&mut page)?;
    writeln!(page, ".SH MODELS")?;
    for model in bitwring::Model::all() {
        writeln!(page, ".TP\n{}\n{}", model.name(), model.help())?;
    }
    writeln!(page, ".SH COMMANDS")?;
    for subcommand in root.get_subcommands() {
        write_subcommand(&mut page, subcommand, &root)?;
        for nested in subcommand.get_subcommands() {
            write_subcommand(&mut page, nested, &root)?;
        }
    }
    page.extend(CLOSING_SECTIONS.as_bytes());
    Ok(page)
}

fn write_subcommand(page: &mut Vec<u8>, subcommand: &Command, root: &Command) -> io::Result<()> {
    let name = subcommand.get_bin_name().unwrap_or(subcommand.get_name());
    writeln!(
        page,
        ".SS \"{}\"\n{}\n.PP",
        escaped(&name),
        escaped(&subcommand.get_about().unwrap_or_default())
    )?;
    write_verbatim(page, subcommand)?;
    for option in subcommand.get_arguments() {
        if root.get_arguments().all(|common| common.get_id() != option.get_id()) {
            writeln!(
                page,
                ".TP\n\\fB{}\\fR\n{}",
                escaped(option),
                escaped(&option.get_help().unwrap_or_default())
            )?;
        }
    }
    Ok(())
}

fn write_verbatim(page: &mut Vec<u8>, command: &Command) -> io::Result<()> {
    command.get_before_help().map_or(Ok(()), |examples| writeln!(page, ".nf\n{}\n.fi", escaped(examples)))
}

fn escaped(text: &impl ToString) -> String {
    format!("\\&{}", text.to_string().replace('\\', "\\e").replace('-', "\\-"))
}
