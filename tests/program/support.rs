//! Running the real program, with a home folder of its own.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

pub const PATR: &str = env!("CARGO_BIN_EXE_patr");

pub struct Outcome {
    pub status: i32,
    pub out: String,
    pub err: String,
}

pub struct Home(tempfile::TempDir);

impl Home {
    pub fn with(files: &[(&str, &str)]) -> Home {
        let home = Home(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| std::fs::write(home.path().join(name), text).unwrap());
        home
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn environment(&self) -> [(&'static str, std::path::PathBuf); 3] {
        [("HOME", ""), ("XDG_CONFIG_HOME", "config"), ("XDG_STATE_HOME", "state")]
            .map(|(name, folder)| (name, self.path().join(folder)))
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(PATR);
        command.args(arguments).current_dir(self.path()).envs(self.environment());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &[&str], input: &str) -> Outcome {
        let mut child = self.command(arguments).spawn().unwrap();
        _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome {
            status: output.status.code().expect("an exit status"),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }
}
