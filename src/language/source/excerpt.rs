//! A diagnostic as miette shows it. Generated files have lines of megabytes, so only the text near a label is kept.

use std::fmt::Display;

use miette::{LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents};

use super::{Source, Span, lines};

/// How many characters of a long line are shown on each side of a label, and at most under it.
const REACH: usize = 60;

#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub(super) struct Excerpt<'a> {
    message: &'a str,
    help: Option<&'a str>,
    name: &'a str,
    /// The kept text, on its original lines.
    text: String,
    labels: Vec<LabeledSpan>,
    /// The primary label's column before anything was cut.
    column: usize,
}

impl<'a> Excerpt<'a> {
    pub(super) fn new(
        message: &'a str,
        help: Option<&'a str>,
        source: Option<&'a Source>,
        labels: &[(Span, String)],
    ) -> Self {
        let mut excerpt = Excerpt { message, help, name: "", text: String::new(), labels: Vec::new(), column: 0 };
        let Some(source) = source else { return excerpt };
        excerpt.name = source.name();
        let mut placed = vec![None; labels.len()];
        for (offset, line) in lines(source.text()) {
            let here = offset..=offset + line.len();
            let on_line = |(at, (span, _)): (usize, &(Span, String))| {
                let start = span.start as usize;
                here.contains(&start).then(|| (at, start - offset..(span.end as usize).min(*here.end()) - offset))
            };
            let marks: Vec<_> = labels.iter().enumerate().filter_map(on_line).collect();
            let near = |byte: usize| {
                let close = |start: usize| (start.saturating_sub(REACH)..start + 2 * REACH).contains(&byte);
                line.len() <= 3 * REACH || marks.iter().any(|mark| close(mark.1.start)) || marks.is_empty()
            };
            let shown = if marks.is_empty() { 3 * REACH } else { usize::MAX };
            let mut cut = false;
            for (column, (byte, letter)) in line.char_indices().chain([(line.len(), '\n')]).take(shown).enumerate() {
                for (at, range) in &marks {
                    if byte == range.start {
                        placed[*at] = Some((excerpt.text.len(), 0));
                        excerpt.column = if *at == 0 { column } else { excerpt.column };
                    }
                    if let Some((start, length)) = &mut placed[*at]
                        && byte <= range.end.min(range.start + REACH)
                    {
                        *length = excerpt.text.len() - *start;
                    }
                }
                match letter {
                    '\n' => {}
                    _ if !near(byte) && cut => {}
                    _ if !near(byte) => excerpt.text.push('…'),
                    _ if letter.is_control() && letter != '\t' => excerpt.text.push('\u{FFFD}'),
                    _ => excerpt.text.push(letter),
                }
                cut = !near(byte);
            }
            excerpt.text.push('\n');
        }
        for (at, (place, (_, label))) in placed.into_iter().zip(labels).enumerate() {
            let make = if at == 0 { LabeledSpan::new_primary_with_span } else { LabeledSpan::new_with_span };
            excerpt.labels.extend(place.map(|place| make((!label.is_empty()).then(|| label.clone()), place)));
        }
        excerpt
    }
}

impl miette::Diagnostic for Excerpt<'_> {
    fn help<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
        self.help.map(|help| Box::new(help) as _)
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.labels.iter().cloned()))
    }
}

impl SourceCode for Excerpt<'_> {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        before: usize,
        after: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let read = self.text.read_span(span, before, after)?;
        let primary = self.labels.first().is_some_and(|label| label.inner() == span) && before == 0;
        let column = if primary { self.column } else { read.column() };
        let (name, count) = (self.name.to_owned(), read.line_count());
        Ok(Box::new(MietteSpanContents::new_named(name, read.data(), *read.span(), read.line(), column, count)))
    }
}
