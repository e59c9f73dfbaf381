//! The user's own files, kept where the platform wants them. Doing without any of them is no error.

use std::path::PathBuf;

use directories::ProjectDirs;

use crate::files::Settings;
use crate::syntax::{Diagnostic, Severity};

fn folders() -> Option<ProjectDirs> {
    ProjectDirs::from("", "", "patr")
}

/// Where history and unsaved work are kept. Only Linux has a folder meant for such state.
pub fn state_folder() -> Option<PathBuf> {
    let folders = folders()?;
    let folder = folders.state_dir().unwrap_or(folders.data_local_dir());
    std::fs::create_dir_all(folder).ok().map(|()| folder.to_owned())
}

pub fn history_file() -> Option<PathBuf> {
    Some(state_folder()?.join("history"))
}

pub fn history_config() -> rustyline::Config {
    let builder = rustyline::Config::builder().completion_type(rustyline::CompletionType::List);
    builder.clone().max_history_size(2_000).unwrap_or(builder).build()
}

fn settings_file() -> Option<PathBuf> {
    Some(folders()?.config_dir().join("settings.toml"))
}

fn read_settings() -> Option<(PathBuf, Result<toml_edit::DocumentMut, String>)> {
    let path = settings_file()?;
    let document = match std::fs::read_to_string(&path) {
        Ok(text) => text.parse().map_err(|error: toml_edit::TomlError| {
            format!(
                "line {}: {}",
                1 + text[..error.span().map_or(0, |span| span.start)].matches('\n').count(),
                error.message()
            )
        }),
        Err(error) if error.kind() == std::io::ErrorKind::InvalidData => Err("it is not UTF-8".to_owned()),
        Err(_) => Ok(toml_edit::DocumentMut::new()),
    };
    Some((path, document))
}

/// The saved settings, and a warning for each that cannot be used.
pub fn load_settings() -> (Settings, Vec<Diagnostic>) {
    let mut settings = Settings::default();
    let Some((path, document)) = read_settings() else { return (settings, Vec::new()) };
    let warning = |problem: &str| Diagnostic::new(Severity::Warning, format!("{}: {problem}", path.display()));
    let warnings = match document {
        Ok(document) => {
            let text = |item: &toml_edit::Item| {
                item.as_value().map(|value| {
                    value.as_str().map_or_else(|| value.clone().decorated("", "").to_string(), str::to_owned)
                })
            };
            let errors =
                document.iter().filter_map(|(name, item)| settings.set(name, &text(item).unwrap_or_default()).err());
            errors.map(|error| warning(&error.message).help(error.help)).collect()
        }
        Err(problem) => vec![warning(&problem).hint("mend it or delete it; until then the defaults apply")],
    };
    (settings, warnings)
}

/// Changes one line of the settings file, and leaves the others and any comments.
pub fn save_setting(name: &str, value: &str) -> Result<(), Diagnostic> {
    let failure =
        |problem: String| Diagnostic::new(Severity::Warning, format!("this setting will not be remembered: {problem}"));
    let (path, document) = read_settings().ok_or_else(|| failure("there is no home folder".to_owned()))?;
    let mut document = document.map_err(|problem| failure(format!("{}: {problem}", path.display())))?;
    document[name] = toml_edit::value(value);
    let written = path
        .parent()
        .map_or(Ok(()), std::fs::create_dir_all)
        .and_then(|()| std::fs::write(&path, document.to_string()));
    written.map_err(|error| failure(format!("{}: {error}", path.display())))
}
