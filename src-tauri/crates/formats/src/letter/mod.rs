//! Writes a letter of authority in the form that providers ask for.
//!
//! It is laid out once, as a [`Layout`], which the window draws as the preview and which becomes the PDF.

mod font;
mod layout;
mod logo;
mod pdf;
#[doc(hidden)]
pub mod report;

use font::Face;
pub use font::{BOLD_FONT, REGULAR_FONT};
use holdmark_objects::{Result, Timestamp};
use holdmark_routes::up_to;
use ipnet::IpNet;
pub use layout::{Area, Layout, Page, Text};
use layout::{MARGIN, Sheet, Style, WIDTH};
pub use logo::Logo;

const NAME: Style = Style { size: 17.0, bold: true, grey: false };
const TITLE: Style = Style { size: 13.5, ..NAME };
const BODY: Style = Style { size: 10.5, bold: false, grey: false };
const STRONG: Style = Style { bold: true, ..BODY };
const CELL: Style = Style { size: 10.0, ..BODY };
const SMALL: Style = Style { size: 8.5, bold: false, grey: true };

const PARAGRAPH: f32 = 10.0;
const ROOM_TO_SIGN: f32 = 44.0;

/// What the letter can say of its checklist.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Seal {
    /// It is about to be signed.
    Signed,
    /// The same, by the practice CA.
    Practice,
    /// A registry may sign it later, so its words must hold either way.
    Unsigned,
}

/// What a letter says. Empty text is left out.
#[derive(Clone, Debug)]
pub struct Letter<'a> {
    /// Who holds the prefixes.
    pub holder: &'a str,
    /// The holder's, on one line or several.
    pub address: &'a str,
    /// At the top of the first page.
    pub logo: Option<&'a Logo>,
    /// The day of writing.
    pub date: jiff::civil::Date,
    /// Who may announce the prefixes.
    pub authorised: &'a str,
    /// The AS that they may be announced from.
    pub origin: u32,
    /// In the order in which they are listed.
    pub prefixes: &'a [IpNet],
    /// The holder's own AS numbers, if the checklist is to cover any.
    pub asns: &'a str,
    /// When the authority ends.
    pub expires: Timestamp,
    /// Where questions go.
    pub contact: &'a str,
    /// A reviewer's, printed on one line so that it can be found again.
    pub challenge: &'a str,
    /// The name of the person who signs.
    pub signer: &'a str,
    /// That person's position.
    pub title: &'a str,
    /// Decides the lines on how to verify it.
    pub seal: Seal,
}

/// What a [`Letter`] can say since that was released. The default says none of it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Particulars<'a> {
    /// The AS numbers beside the first.
    pub other_origins: &'a [u32],
    /// For each prefix in order, the longest within it that may be announced. If empty, each stands for itself alone.
    pub max_lengths: &'a [u8],
    /// The holder's or the provider's, such as a ticket's number.
    pub reference: &'a str,
    /// Its prefixes lie under several certificates, and each has a checklist.
    pub has_several_checklists: bool,
}

impl Letter<'_> {
    /// Refuses a character that the font lacks, naming it and its field.
    pub fn lay_out(&self) -> Result<Layout> {
        self.lay_out_with(&Particulars::default())
    }

    /// As [`Letter::lay_out`].
    pub fn lay_out_with(&self, more: &Particulars<'_>) -> Result<Layout> {
        for (field, text) in [
            ("The holder", self.holder),
            ("The address", self.address),
            ("The authorised party", self.authorised),
            ("The contact", self.contact),
            ("The challenge", self.challenge),
            ("The signer", self.signer),
            ("The title", self.title),
            ("The reference", more.reference),
        ] {
            font::check(field, text)?;
        }
        let mut sheet = Sheet::new(Face::both()?);
        self.letterhead(&mut sheet);
        self.grant(&mut sheet, more);
        let challenge = sheet.fitting("The challenge", self.challenge, CELL)?;
        // A signature on a page by itself could be put under anything.
        sheet.keep_together(|sheet| {
            self.statement(sheet);
            if !self.challenge.trim().is_empty() {
                sheet.paragraph("This letter answers the request with the challenge:", BODY, 0.0);
                sheet.paragraph(self.challenge, challenge, PARAGRAPH);
            }
            self.signature(sheet);
            self.how_to_verify(sheet, more);
        });
        Ok(sheet.finish(SMALL))
    }

    fn letterhead(&self, sheet: &mut Sheet) {
        let logo = self.logo.map(|logo| sheet.place_logo(logo.aspect()));
        let width = logo.map_or(WIDTH, |logo| logo.x - MARGIN - 2.0 * PARAGRAPH);
        sheet.wrapped(self.holder, NAME, width);
        self.address.lines().for_each(|line| sheet.wrapped(line, Style { size: 9.5, ..SMALL }, width));
        sheet.go_below(logo.map_or(0.0, |logo| logo.y + logo.height));
        sheet.skip(PARAGRAPH);
        sheet.rule(WIDTH);
        sheet.skip(2.0 * PARAGRAPH);
    }

    fn grant(&self, sheet: &mut Sheet, more: &Particulars<'_>) {
        let Self { holder, authorised, .. } = self;
        let origins: Vec<_> = [self.origin].iter().chain(more.other_origins).map(|asn| format!("AS{asn}")).collect();
        sheet.paragraph(&self.date.strftime("%-d %B %Y").to_string(), BODY, PARAGRAPH);
        sheet.paragraph("Letter of Authority (LOA)", TITLE, PARAGRAPH);
        if !more.reference.trim().is_empty() {
            sheet.paragraph(&format!("Reference: {}", more.reference), BODY, PARAGRAPH);
        }
        if self.seal == Seal::Practice {
            sheet.paragraph("For practice only: its checklist proves nothing about real prefixes.", STRONG, PARAGRAPH);
        }
        sheet.paragraph("To whom it may concern,", BODY, PARAGRAPH);
        let what = self.one_or_many("prefix", "prefixes");
        let from = origins.join(" or ");
        let grant = format!("{holder} authorises {authorised} to announce the following IP {what} from {from}:");
        sheet.paragraph(&grant, BODY, PARAGRAPH);
        let cell = |(index, prefix): (usize, &IpNet)| up_to(*prefix, more.max_lengths.get(index).copied().unwrap_or(0));
        // More than three would not fit beside a long prefix.
        let beside = if origins.len() > 3 { "Any of the above".into() } else { origins.join(", ") };
        let rows: Vec<_> = self.prefixes.iter().enumerate().map(|it| [cell(it), beside.clone()]).collect();
        sheet.table(["Prefix", "Origin AS"], &rows, CELL);
        sheet.skip(1.4 * PARAGRAPH);
    }

    fn statement(&self, sheet: &mut Sheet) {
        let what = self.one_or_many("this prefix", "these prefixes");
        let also = if self.asns.is_empty() { String::new() } else { format!(" and of {}", self.asns) };
        let (holder, end) = (self.holder, self.expires.strftime("%-d %B %Y, %H:%M UTC"));
        let statement = format!(
            "I confirm that {holder} is the holder of {what}{also}, and that I am entitled to grant this authority on \
             its behalf. It is valid until {end}, unless it is withdrawn earlier."
        );
        sheet.paragraph(&statement, BODY, PARAGRAPH);
        if !self.contact.trim().is_empty() {
            let lines: Vec<_> = self.contact.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
            sheet.paragraph(&format!("For any questions, please contact: {}", lines.join(", ")), BODY, PARAGRAPH);
        }
    }

    fn signature(&self, sheet: &mut Sheet) {
        sheet.paragraph("Yours faithfully,", BODY, ROOM_TO_SIGN);
        sheet.rule(WIDTH / 2.0);
        sheet.skip(3.0);
        if self.signer.trim().is_empty() {
            sheet.paragraph("Signature, name and title", SMALL, 0.0);
        }
        sheet.paragraph(self.signer, STRONG, 0.0);
        sheet.paragraph(self.title, BODY, 0.0);
        sheet.paragraph(&format!("For {}", self.holder), BODY, 2.0 * PARAGRAPH);
    }

    /// It names no file, so that it stays true under any name.
    fn how_to_verify(&self, sheet: &mut Sheet, more: &Particulars<'_>) {
        let what = match self.seal {
            _ if more.has_several_checklists => {
                "The .sig files that come with this letter are RPKI Signed Checklists (RFC 9323). Together they tie it to the prefixes."
            }
            Seal::Unsigned => {
                "If a .sig file comes with this letter, it is an RPKI Signed Checklist (RFC 9323) that ties it to the prefixes."
            }
            _ => {
                "The .sig file that comes with this letter is an RPKI Signed Checklist (RFC 9323) that ties it to the prefixes."
            }
        };
        let flag = if self.seal == Seal::Practice { " --practice" } else { "" };
        sheet.rule(WIDTH);
        sheet.skip(5.0);
        sheet.paragraph(what, SMALL, 0.0);
        let (files, checklists) = if more.has_several_checklists { ("all", "*.sig") } else { ("both", "FILE.pdf.sig") };
        let how = format!(
            "To verify it, drop {files} files on Holdmark, or run: holdmark verify {checklists} FILE.pdf{flag}"
        );
        sheet.paragraph(&how, SMALL, 0.0);
    }

    fn one_or_many(&self, one: &'static str, many: &'static str) -> &'static str {
        if self.prefixes.len() == 1 { one } else { many }
    }
}
