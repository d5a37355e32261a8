use super::{App, Screen, Settings};

/// What both buttons do on a menu entry.
#[derive(Clone, Copy)]
pub(super) enum Action {
    Nothing,
    ToggleExpertMode,
    Quit,
    Open(usize),
}

pub(super) type Entry = (Screen, Action);

pub(super) fn of_app(App(app): &App, settings: Settings) -> Vec<Entry> {
    let mut entries = vec![(app.home_screen(), Action::Nothing)];
    if app.has_expert_mode() {
        let state = if settings.expert { "enabled" } else { "disabled" };
        entries.push((Screen::new("Expert mode:", state), Action::ToggleExpertMode));
    }
    entries.push((Screen::new("Version", app.version().to_string()), Action::Nothing));
    entries.push((Screen::new("Quit", ""), Action::Quit));
    entries
}

pub(super) fn of_dashboard(apps: &[App]) -> Vec<Entry> {
    let entry = |(index, App(app)): (usize, &App)| (Screen::new("Open app", app.name()), Action::Open(index));
    apps.iter().enumerate().map(entry).collect()
}
