//! An error with its place, its cause and a fix.

use miette::{GraphicalReportHandler, GraphicalTheme};

use super::excerpt::Excerpt;
use super::{Source, Span, is_misread};

/// Messages quote the input, which may be megabytes of one name or signature.
const LONGEST: usize = 2_000;

/// What is wrong with some input. [`Diagnostic::render`] underlines it in the source.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", .0.message)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    message: String,
    /// The first is the primary one.
    labels: Vec<(Span, String)>,
    help: Option<String>,
    source: Option<Source>,
}

impl Diagnostic {
    /// An error with no place yet.
    pub fn new(message: impl Into<String>) -> Diagnostic {
        Diagnostic(Box::new(Details { message: message.into(), labels: Vec::new(), help: None, source: None }))
    }

    /// Underlines a span. The first one is where the error is said to be.
    pub fn at(mut self, span: Span, label: impl Into<String>) -> Diagnostic {
        self.0.labels.push((span, label.into()));
        self
    }

    /// Says how to fix it.
    pub fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.0.help = Some(help.into());
        self
    }

    /// Offers the nearest of `known` as the fix, if one is near enough to the misspelt `name`.
    pub fn suggesting<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
        match suggest(name, known) {
            Some(nearest) => self.help(format!("did you mean `{nearest}`?")),
            None => self,
        }
    }

    /// Says which text the spans point into, unless that is already known.
    pub fn within(mut self, source: &Source) -> Diagnostic {
        self.0.source.get_or_insert_with(|| source.clone());
        self
    }

    /// The text that the spans point into, if that is known.
    pub fn file(&self) -> Option<&Source> {
        self.0.source.as_ref()
    }

    /// What is underlined, with the main place first.
    pub fn labels(&self) -> &[(Span, String)] {
        &self.0.labels
    }

    /// How to fix it.
    pub fn advice(&self) -> Option<&str> {
        if self.is_at_misread_byte() {
            return Some("this is not UTF-8; save the file as UTF-8");
        }
        self.0.help.as_deref()
    }

    /// Whether the main place holds a byte of another encoding, or is a word that such a byte has cut short.
    fn is_at_misread_byte(&self) -> bool {
        let (Some(source), Some((span, _))) = (&self.0.source, self.0.labels.first()) else { return false };
        let [under, after] = [source.text().get(span.range()), source.text().get(span.end as usize..)];
        // A place of several lines may hold comments, where any byte is harmless.
        under.is_some_and(|under| under.contains(is_misread) && !under.contains(super::LINE_ENDS))
            || after.is_some_and(|after| after.starts_with(is_misread))
    }

    /// The whole report, for a terminal.
    pub fn render(&self, colour: bool) -> String {
        let Details { message, labels, source, .. } = &*self.0;
        let theme = if colour { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
        let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false).with_links(false);
        let shortened = |text: &str| crate::text::shortened(text, LONGEST);
        let (mut text, message, help) = (String::new(), shortened(message), self.advice().map(shortened));
        let labels: Vec<_> = labels.iter().map(|(span, label)| (*span, shortened(label))).collect();
        match handler.render_report(&mut text, &Excerpt::new(&message, help.as_deref(), source.as_ref(), &labels)) {
            Ok(()) => text,
            Err(_) => format!("{message}\n"),
        }
    }
}

/// The one of `known` that `name` is most likely a misspelling of.
pub fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 100;
    let lower = (name.len() <= LONGEST).then(|| name.to_lowercase())?;
    let allowed = (name.chars().count() + 1) / 3;
    known
        .into_iter()
        .filter(|&other| other != name && other.len().abs_diff(name.len()) <= 4 * allowed)
        .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, nearest)| nearest)
}

pub type Checked<T> = Result<T, Diagnostic>;
