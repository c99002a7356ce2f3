//! A status in Prometheus's text format. Names and labels are a contract.

use holdmark_objects::Timestamp;

use crate::{CaLine, Finding, Severity, Status};

/// The labels as they are written, and the value.
type Sample = (String, i64);

fn labels(all: &[(&str, &str)]) -> String {
    let escaped = |value: &str| value.replace('\\', r"\\").replace('"', "\\\"").replace(char::is_control, " ");
    format!(
        "{{{}}}",
        all.iter().map(|(name, value)| format!("{name}=\"{}\"", escaped(value))).collect::<Vec<_>>().join(",")
    )
}

fn gauge(name: &str, help: &str, samples: impl IntoIterator<Item = Sample>) -> String {
    let lines: String =
        samples.into_iter().map(|(labels, value)| format!("holdmark_{name}{labels} {value}\n")).collect();
    if lines.is_empty() {
        lines
    } else {
        format!("# HELP holdmark_{name} {help}\n# TYPE holdmark_{name} gauge\n{lines}")
    }
}

fn of_finding(Finding { id, problem, severity, subject, practice, .. }: &Finding) -> Sample {
    let (severity, practice) = (if *severity == Severity::Alarm { "alarm" } else { "attention" }, practice.to_string());
    let which = [("id", &**id), ("code", &problem.code), ("severity", severity), ("practice", &practice)];
    (labels(&[&which[..], &[("kind", subject.kind.name()), ("name", &subject.name)]].concat()), 1)
}

impl Status {
    /// For the node exporter's textfile collector.
    pub fn to_prometheus(&self) -> String {
        let only = |count: usize| [(String::new(), count as i64)];
        let per_ca = |value: fn(&CaLine) -> Option<i64>| {
            self.cas.iter().filter_map(move |ca| Some((labels(&[("ca", &ca.name)]), value(ca)?)))
        };
        let states = self.announcements.iter().flat_map(|it| {
            [
                ("valid", it.valid),
                ("invalid", it.invalid),
                ("not-found", it.not_found),
                ("undetermined", it.undetermined),
            ]
        });
        let dump = self.announcements.iter().filter_map(|it| Some((String::new(), it.as_of?.as_second())));
        [
            gauge("findings", "Findings that nobody has acknowledged.", only(self.findings.len())),
            gauge("findings_acknowledged", "Findings that have been acknowledged.", only(self.acknowledged.len())),
            gauge(
                "finding",
                "One for each finding that nobody has acknowledged.",
                self.findings.iter().map(of_finding),
            ),
            gauge("ca_needs_attention", "Whether the CA has a problem.", per_ca(|ca| Some(ca.needs_attention.into()))),
            gauge("ca_roas", "ROAs of the CA whose resources it holds.", per_ca(|ca| Some(ca.roas as i64))),
            gauge(
                "ca_backup_outdated",
                "Whether something is in no backup.",
                per_ca(|ca| Some(ca.backup_outdated.into())),
            ),
            gauge(
                "ca_deadline_timestamp_seconds",
                "When what the CA has published runs out.",
                per_ca(|ca| ca.deadline.map(Timestamp::as_second)),
            ),
            gauge(
                "ca_sync_timestamp_seconds",
                "The last sync without a problem.",
                per_ca(|ca| ca.synced_at.map(Timestamp::as_second)),
            ),
            gauge(
                "ca_check_timestamp_seconds",
                "The last check from a trust anchor.",
                per_ca(|ca| ca.checked_at.map(Timestamp::as_second)),
            ),
            gauge(
                "announcements",
                "Announcements by their state.",
                states.map(|(state, count)| (labels(&[("state", state)]), count as i64)),
            ),
            gauge("bgp_dump_timestamp_seconds", "When the BGP dump was made.", dump),
            gauge("letters", "Letters that are in force.", only(self.letters)),
            gauge("reviews", "Reviews that are not closed.", only(self.reviews)),
        ]
        .concat()
    }
}
