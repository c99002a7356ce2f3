//! Internal: when a checklist or a ROA ends: a span from now, or a date.

use holdmark_objects::{Fault, Result, Timestamp, text, when};
use jiff::Span;
use jiff::tz::TimeZone;

use crate::dates;

const REMEDY: &str = "Write a span such as 12h, 30d, 6mo or 1y, or a date such as 2027-03-31.";
const UNCLEAR: Fault = Fault::local("input.expiry", REMEDY);
const PAST: Fault = Fault::local("input.end-past", "Give a time in the future, or a span such as 7d.");

/// A date alone is the last second of that day. A bare `m` is refused, since it could be minutes or months.
pub fn parse(input: &str, now: Timestamp) -> Result<Timestamp> {
    let plain = text::plain(input).trim().to_lowercase();
    let is_count = |text: &str| text.trim().parse::<u32>().is_ok();
    UNCLEAR.unless(!plain.strip_suffix('m').is_some_and(is_count), &format!("{plain} could be minutes or months."))?;
    let Ok(span) = plain.parse::<Span>() else {
        return dates::parse_end(input).map_err(|problem| problem.with_remedy(REMEDY));
    };
    let end = now.to_zoned(TimeZone::UTC).checked_add(span);
    Ok(end.map_err(|_| UNCLEAR.because(format!("{plain} is too far away.")))?.timestamp())
}

/// As [`parse`], for an end that must lie in the future. It is in whole seconds, as certificates have it.
pub fn parse_future(input: &str, now: Timestamp) -> Result<Timestamp> {
    let end = dates::whole_seconds(parse(input, now)?);
    PAST.unless(end > now, &format!("It would have ended on {}.", when::show(end))).map(|()| end)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_and_dates_are_read_or_refused() {
        let now = "2027-03-01T10:00:00Z".parse().unwrap();
        for (input, expected) in [
            ("30d", "2027-03-31T10:00:00Z"),
            (" 30 Days\u{200b}", "2027-03-31T10:00:00Z"),
            ("12h", "2027-03-01T22:00:00Z"),
            ("2w", "2027-03-15T10:00:00Z"),
            ("6 months", "2027-09-01T10:00:00Z"),
            ("1y", "2028-03-01T10:00:00Z"),
            ("P30D", "2027-03-31T10:00:00Z"),
            ("31 March 2027", "2027-03-31T23:59:59Z"),
            ("2027-03-31T12:00:00+02:00", "2027-03-31T10:00:00Z"),
            ("6m", "input.expiry"),
            ("19000y", "input.expiry"),
            ("30", "input.date"),
            ("04/05/2027", "input.ambiguous-date"),
        ] {
            let found = parse(input, now).map_or_else(|problem| problem.code.into_owned(), |end| end.to_string());
            assert_eq!(found, expected, "{input}");
        }
    }
}
