//! What systemd, launchd and Task Scheduler are each told. Every path is quoted as that system wants it.

use std::path::{Path, PathBuf};

use holdmark_objects::Result;

use super::{NO_SCHEDULER, PASSPHRASE_FILE};

pub(super) struct Invocation {
    pub program: String,
    pub arguments: Vec<String>,
    pub passphrase_file: Option<String>,
}

pub(super) struct Scheduler {
    pub name: &'static str,
    pub label: String,
    /// The first has the command in it.
    pub files: Vec<PathBuf>,
    pub contents: fn(&str, &Invocation) -> Vec<Vec<u8>>,
    pub start: Vec<Vec<String>>,
    pub stop: Vec<String>,
    /// Succeeds while it is on.
    pub query: Vec<String>,
}

fn command(words: &[&str]) -> Vec<String> {
    words.iter().map(|word| (*word).into()).collect()
}

impl Scheduler {
    pub(super) fn of_this_system(id: &str, data: &Path) -> Result<Self> {
        let user = directories::BaseDirs::new().ok_or_else(|| NO_SCHEDULER.because("This user has no home folder."))?;
        let label = format!("holdmark-sync-{id}");
        Ok(if cfg!(windows) {
            let file = data.join("schedule.xml");
            Self {
                name: "Task Scheduler",
                contents: task,
                start: vec![command(&["schtasks", "/Create", "/F", "/TN", &label, "/XML", &file.to_string_lossy()])],
                stop: command(&["schtasks", "/Delete", "/F", "/TN", &label]),
                query: command(&["schtasks", "/Query", "/TN", &label]),
                files: vec![file],
                label,
            }
        } else if cfg!(target_os = "macos") {
            let file = user.home_dir().join(format!("Library/LaunchAgents/{label}.plist"));
            Self {
                name: "launchd",
                contents: agent,
                start: vec![command(&["launchctl", "load", "-w", &file.to_string_lossy()])],
                stop: command(&["launchctl", "remove", &label]),
                query: command(&["launchctl", "list", &label]),
                files: vec![file],
                label,
            }
        } else {
            let (folder, timer) = (user.config_dir().join("systemd/user"), format!("{label}.timer"));
            let systemctl = |words: &[&str]| command(&[&["systemctl", "--user"], words].concat());
            Self {
                name: "systemd",
                contents: units,
                start: vec![systemctl(&["daemon-reload"]), systemctl(&["enable", "--now", &timer])],
                stop: systemctl(&["disable", "--now", &timer]),
                query: systemctl(&["is-enabled", &timer]),
                files: vec![folder.join(format!("{label}.service")), folder.join(timer)],
                label,
            }
        })
    }
}

fn units(_: &str, Invocation { program, arguments, passphrase_file }: &Invocation) -> Vec<Vec<u8>> {
    let quoted = |word: &str| format!("\"{}\"", word.replace('\\', "\\\\").replace('"', "\\\"").replace('%', "%%"));
    let arguments: Vec<String> = arguments.iter().map(|word| quoted(word).replace('$', "$$")).collect();
    let environment =
        passphrase_file.iter().map(|path| format!("Environment={}\n", quoted(&format!("{PASSPHRASE_FILE}={path}"))));
    let service = format!(
        "[Unit]\nDescription=Keep Holdmark's CAs valid\n\n[Service]\nType=oneshot\n{}ExecStart={} {}\n",
        environment.collect::<String>(),
        quoted(program),
        arguments.join(" "),
    );
    let timer = "[Unit]\nDescription=Keep Holdmark's CAs valid\n\n\
                 [Timer]\nOnCalendar=*:0/15\nRandomizedDelaySec=240\nPersistent=true\n\n\
                 [Install]\nWantedBy=timers.target\n";
    vec![service.into(), timer.into()]
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn agent(label: &str, Invocation { program, arguments, passphrase_file }: &Invocation) -> Vec<Vec<u8>> {
    let string = |text: &String| format!("<string>{}</string>", escaped(text));
    let words: String = std::iter::once(program).chain(arguments).map(string).collect();
    let environment: String =
        passphrase_file.iter().map(|path| format!("<key>{PASSPHRASE_FILE}</key>{}", string(path))).collect();
    let plist = format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<plist version="1.0"><dict>
<key>Label</key><string>{label}</string>
<key>ProgramArguments</key><array>{words}</array>
<key>EnvironmentVariables</key><dict>{environment}</dict>
<key>StartInterval</key><integer>900</integer>
<key>RunAtLoad</key><true/>
</dict></plist>
"#
    );
    vec![plist.into()]
}

/// A task cannot set a variable, and Windows always has a keyring, so no passphrase file is passed.
fn task(_: &str, Invocation { program, arguments, .. }: &Invocation) -> Vec<Vec<u8>> {
    // A backslash just before the closing quote would escape it.
    let quoted = |word: &String| format!("\"{word}{}\"", if word.ends_with('\\') { "\\" } else { "" });
    let (program, arguments) = (escaped(program), escaped(&arguments.iter().map(quoted).collect::<Vec<_>>().join(" ")));
    let xml = format!(
        r#"<?xml version="1.0" encoding="UTF-16"?>
<Task version="1.2" xmlns="http://schemas.microsoft.com/windows/2004/02/mit/task">
<Triggers><TimeTrigger>
<Repetition><Interval>PT15M</Interval></Repetition><StartBoundary>2020-01-01T00:00:00</StartBoundary>
</TimeTrigger></Triggers>
<Settings>
<DisallowStartIfOnBatteries>false</DisallowStartIfOnBatteries><StopIfGoingOnBatteries>false</StopIfGoingOnBatteries>
<StartWhenAvailable>true</StartWhenAvailable>
</Settings>
<Actions><Exec><Command>{program}</Command><Arguments>{arguments}</Arguments></Exec></Actions>
</Task>
"#
    );
    vec![std::iter::once(0xfeff).chain(xml.encode_utf16()).flat_map(u16::to_le_bytes).collect()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_stay_text_in_every_definition() {
        let invocation = Invocation {
            program: "/opt/my tools/holdmark".into(),
            arguments: vec![r"50% $HOME <a&b>\".into()],
            passphrase_file: Some("/a \"b\"".into()),
        };
        let text = |contents: fn(&str, &Invocation) -> Vec<Vec<u8>>| {
            holdmark_objects::text::decode(&contents("x", &invocation)[0])
        };
        assert!(text(units).contains(r#"ExecStart="/opt/my tools/holdmark" "50%% $$HOME <a&b>\\""#));
        assert!(text(units).contains(r#"Environment="HOLDMARK_PASSPHRASE_FILE=/a \"b\"""#));
        assert!(text(agent).contains(r"<string>50% $HOME &lt;a&amp;b&gt;\</string>"));
        assert!(text(task).contains(r#"<Arguments>"50% $HOME &lt;a&amp;b&gt;\\"</Arguments>"#));
    }
}
