//! Shell completions and the man page, both made from the definition of the arguments.

use clap::CommandFactory;

use super::arguments::Arguments;

pub(super) fn completions(shell: clap_complete::Shell) -> String {
    let mut script: Vec<u8> = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "fts-mc", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

/// One page, with a section for each command.
pub(super) fn manual() -> String {
    let mut root = Arguments::command().disable_help_subcommand(true);
    root.build();
    let mut page: Vec<u8> = Vec::new();
    let mut render = || -> std::io::Result<()> {
        clap_mangen::Man::new(root.clone()).render(&mut page)?;
        for command in root.get_subcommands() {
            let (manual, mut section): (clap_mangen::Man, Vec<u8>) =
                (clap_mangen::Man::new(command.clone()), Vec::new());
            manual.render_synopsis_section(&mut section)?;
            manual.render_options_section(&mut section)?;
            manual.render_extra_section(&mut section)?;
            page.extend(format!(".SH \"FTS-MC {}\"\n", command.get_name().to_uppercase()).bytes());
            page.extend(String::from_utf8_lossy(&section).replace(".SH ", ".SS ").bytes());
        }
        Ok(())
    };
    render().expect("writing to memory does not fail");
    // The sections are pages of their own to clap_mangen, which also refers to them as such.
    root.get_subcommands().fold(
        String::from_utf8_lossy(&page).replace(" EXTRA\n", " EXAMPLE\n"),
        |page, command| {
            page.replace(&format!("fts\\-mc\\-{}(1)", command.get_name()), command.get_name())
        },
    )
}
