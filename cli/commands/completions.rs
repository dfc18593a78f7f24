//! `routelab completions`: prints a shell completion script.

use clap::Args;
use clap_complete::Shell;

use crate::exit::{CommandResult, Status};
use crate::terminal;

/// Print a completion script for a shell
#[derive(Args)]
#[command(after_help = "\
Examples:
  routelab completions bash > ~/.local/share/bash-completion/completions/routelab
  routelab completions fish > ~/.config/fish/completions/routelab.fish")]
pub struct Completions {
    /// The shell that the script is for
    shell: Shell,
}

impl Completions {
    /// Prints the script for the command line that `definition` describes.
    pub fn execute(self, mut definition: clap::Command) -> CommandResult {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut definition, "routelab", &mut script);
        terminal::print(String::from_utf8_lossy(&script))?;
        Ok(Status::Success)
    }
}
