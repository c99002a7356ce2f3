//! All that a verification is given: what came, what is asked of it, and where its path is sought.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use holdmark_fetch::stock::SourceOptions;
use holdmark_objects::paths::{NamesPaths, Paths};
use holdmark_objects::{Fault, Resources, Result, names_paths, parse_asn};
use holdmark_reviews::{Challenge, Terms, as_written, parse_party};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

const NOTHING_REQUIRED: Fault =
    Fault::local("input.resources", "Name the AS numbers or prefixes that must be covered.");
const BAD_CHALLENGE: Fault =
    Fault::local("input.challenge", "Copy it whole from the review: it is holdmark- and 64 hexadecimal digits.");

/// A checklist as DER, base64 or PEM, or in a saved mail. A zip must be a file.
#[derive(Clone, Debug, Deserialize)]
#[serde(from = "Sent")]
#[non_exhaustive]
pub enum Content {
    /// `-` is standard input. If it holds no checklist, one among the files is taken in its place.
    Path(PathBuf),
    /// No file is touched for it, and none is looked for beside it.
    Bytes(Vec<u8>),
}

/// A [`Content`] in JSON.
#[derive(Deserialize, TS)]
#[serde(untagged)]
#[ts(rename = "Content")]
enum Sent {
    Path(PathBuf),
    Pasted { text: String },
}

impl From<Sent> for Content {
    fn from(sent: Sent) -> Self {
        match sent {
            Sent::Path(path) => Self::Path(path),
            Sent::Pasted { text } => Self::Bytes(text.into_bytes()),
        }
    }
}

impl Content {
    pub(crate) fn path(&self) -> Option<&Path> {
        if let Self::Path(path) = self { Some(path) } else { None }
    }

    /// For the report.
    pub(crate) fn label(&self) -> String {
        self.path().map_or("-".into(), |path| path.display().to_string())
    }
}

/// A checklist and its objects. Given no object at all, the listed files beside the checklist are checked.
#[derive(Clone, Debug, Deserialize, TS)]
#[non_exhaustive]
pub struct Given {
    /// Perhaps with its files, in a zip or a mail.
    #[ts(as = "Sent")]
    pub checklist: Content,
    /// Files and folders.
    #[serde(default)]
    pub files: Vec<PathBuf>,
    /// Treat every one of `files` as nameless.
    #[serde(default)]
    pub nameless: bool,
    /// Nameless files; `-` is standard input.
    #[serde(default)]
    pub data: Vec<PathBuf>,
    /// A nameless object: its UTF-8 bytes, with no newline added.
    pub text: Option<String>,
    /// Check these of `files` as if they had the name given, with a warning.
    #[serde(default)]
    pub checked_as: BTreeMap<PathBuf, String>,
    /// Take a file whose content is listed under another name, with a warning.
    #[serde(default)]
    pub renamed: bool,
    /// Also take from beside the checklist the listed files that none of the objects is.
    #[serde(default)]
    pub beside: bool,
}

impl Given {
    /// With no objects yet.
    pub fn new(checklist: Content) -> Self {
        let (files, nameless, data, text, checked_as, renamed, beside) = Default::default();
        Self { checklist, files, nameless, data, text, checked_as, renamed, beside }
    }
}

/// A [`Question`] as people write it, and as evidence records it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct QuestionText {
    /// Resources without which the verdict is `invalid`.
    pub require: Option<String>,
    /// An AS number: also say whether ROAs let it announce the required prefixes, or else the checklist's.
    pub origin: Option<String>,
    /// A review's challenge, which the checklist must sign.
    pub challenge: Option<String>,
    /// The reviewer's own name, which a signed letter must have.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional = nullable)]
    pub party: Option<String>,
}

impl QuestionText {
    /// Fails as wrong usage.
    pub fn parse(&self) -> Result<Question> {
        let required = |text: &String| -> Result<_> {
            let required: Resources = text.parse()?;
            NOTHING_REQUIRED.unless(!required.is_empty(), "Nothing is named as required.")?;
            Ok((required, as_written(text)?.join(" ")))
        };
        let challenge = |text: &String| match Challenge::all_in(text)[..] {
            [challenge] => Ok(challenge),
            _ => Err(BAD_CHALLENGE.because("That is not the challenge of a review.")),
        };
        Ok(Question {
            required: self.require.as_ref().map(required).transpose()?,
            origin: self.origin.as_deref().map(parse_asn).transpose()?,
            challenge: self.challenge.as_ref().map(challenge).transpose()?,
            party: self.party.as_deref().map(parse_party).transpose()?,
        })
    }
}

/// What is asked of a checklist beyond being valid. By default nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Question {
    /// Also block by block: for ROAs, two /24s are not their /23.
    required: Option<(Resources, String)>,
    origin: Option<u32>,
    challenge: Option<Challenge>,
    party: Option<String>,
}

impl Question {
    /// Internal: what a review asks of an answer that is to sign `challenge`, which may be an earlier one of its own.
    #[doc(hidden)]
    pub fn of_review(
        Terms { require, required, origin, party, .. }: &Terms,
        challenge: Option<Challenge>,
    ) -> Result<Self> {
        let required = Some((required.clone(), as_written(require)?.join(" ")));
        Ok(Self { required, origin: *origin, challenge, party: party.clone() })
    }

    pub(crate) fn required(&self) -> Option<&Resources> {
        self.required.as_ref().map(|(required, _)| required)
    }

    /// The required blocks, with a space between them.
    pub(crate) fn as_written(&self) -> Option<&str> {
        self.required.as_ref().map(|(_, written)| written.as_str())
    }

    pub(crate) fn origin(&self) -> Option<u32> {
        self.origin
    }

    pub(crate) fn challenge(&self) -> Option<&Challenge> {
        self.challenge.as_ref()
    }

    pub(crate) fn party(&self) -> Option<&str> {
        self.party.as_deref()
    }

    /// `None` if nothing is asked.
    pub(crate) fn text(&self) -> Option<QuestionText> {
        (*self != Self::default()).then(|| QuestionText {
            require: self.as_written().map(str::to_owned),
            origin: self.origin.map(|asn| format!("AS{asn}")),
            challenge: self.challenge.as_ref().map(Challenge::to_string),
            party: self.party.clone(),
        })
    }

    /// Each with a space before it. No value needs quoting in any shell, so the party is left out.
    pub(crate) fn flags(&self) -> String {
        let required = self.as_written().into_iter().flat_map(|all| all.split(' '));
        let required = required.map(|block| format!(" --require {block}"));
        let origin = self.origin.map(|asn| format!(" --origin AS{asn}"));
        required.chain(origin).chain(self.challenge.map(|challenge| format!(" --challenge {challenge}"))).collect()
    }

    /// What it asks, as clauses that each begin with "whether".
    pub(crate) fn words(&self) -> String {
        let clauses = [
            self.required().map(|required| format!("whether it covers {}", required.summary())),
            self.challenge.map(|_| "whether it signs a review's challenge".into()),
            self.origin.map(|asn| format!("whether ROAs allow AS{asn}")),
            self.party().map(|party| format!("whether its letter names {party}")),
        ];
        clauses.into_iter().flatten().collect::<Vec<_>>().join(", and ")
    }

    /// What `other` asks that this does not.
    pub(crate) fn lacks(&self, other: &Self) -> Self {
        let is_covered = |(more, _): &(Resources, String)| self.required().is_some_and(|own| own.contains(more));
        Self {
            required: other.required.clone().filter(|more| !is_covered(more)),
            origin: other.origin.filter(|origin| self.origin != Some(*origin)),
            challenge: other.challenge.filter(|challenge| self.challenge != Some(*challenge)),
            party: other.party.clone().filter(|_| self.party.is_none()),
        }
    }
}

/// How a checklist's path is sought. The default is the full check, online, under the user's trust anchors.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct Seeking {
    /// Which trust anchors count, and where objects come from.
    pub source: SourceOptions,
    /// Let this installation's practice anchor count.
    pub practice: bool,
    /// First try with only the manifest, the CRL and the next certificate of each point. A pass then has a warning.
    pub quick: bool,
    /// Make the full check, also where the settings allow a quick one through a relay.
    pub full: bool,
    /// Fetch each point whatever the age of the cache's copy.
    pub fresh: bool,
}

/// All that decides a verdict.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    /// The checklist and its objects.
    pub given: Given,
    /// What is asked of it.
    pub question: Question,
    /// Where its path is sought.
    pub seeking: Seeking,
}

impl Verification {
    /// The usual check, with nothing more asked.
    pub fn of(given: Given) -> Self {
        Self::new(given, Question::default(), Seeking::default())
    }

    /// Checks nothing: the question has been parsed, and no file is opened yet.
    pub fn new(given: Given, question: Question, seeking: Seeking) -> Self {
        Self { given, question, seeking }
    }
}

/// Where a verification's output goes. By default nowhere.
#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
#[non_exhaustive]
pub struct Saving {
    /// A zip with all that the verdict rested on.
    pub evidence: Option<PathBuf>,
    /// A PDF of the question, the checks and the path.
    pub report: Option<PathBuf>,
    /// Replace what exists.
    pub force: bool,
}

impl NamesPaths for Content {
    fn add_paths<'a>(&'a mut self, paths: &mut Paths<'a>) {
        match self {
            Self::Path(path) => path.add_paths(paths),
            Self::Bytes(_) => {}
        }
    }
}

names_paths! { Given { checklist, files, nameless, data, text, checked_as, renamed, beside } }

names_paths! { QuestionText { require, origin, challenge, party } }

names_paths! { Saving { ; writes evidence, report if force } }

names_paths! { Seeking { source, practice, quick, full, fresh } }
