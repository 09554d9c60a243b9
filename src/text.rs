//! Wording that messages share.

/// "1 goal" or "3 goals".
pub fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

/// The text, cut short after `most` characters.
pub fn shortened(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or_else(|| text.into(), |(end, _)| format!("{} …", &text[..end]))
}

/// The text in lines of at most `width` columns, broken at spaces where that is possible.
pub fn wrapped(text: &str, width: usize) -> Vec<String> {
    let (letters, mut lines) = (Vec::from_iter(text.chars()), Vec::new());
    let mut rest = &letters[..];
    // How many of the letters fit, where some are two columns wide.
    let fitting = |rest: &[char]| {
        let columns = rest.iter().scan(0, |sum, letter| {
            *sum += unicode_width::UnicodeWidthChar::width(*letter).unwrap_or(1).max(1);
            Some(*sum)
        });
        columns.take_while(|&sum| sum <= width).count().max(1)
    };
    while let Some(width) = Some(fitting(rest)).filter(|&count| count < rest.len()) {
        let after = |marks: &str, least: usize| {
            (least.max(1)..=width)
                .rev()
                .find(|&at| rest[at] == ' ' && (marks.is_empty() || marks.contains(rest[at - 1])))
        };
        // The end of a statement is the best place, and then that of an argument.
        let cut = after(";", width / 2).or_else(|| after(",", 2 * width / 3)).or_else(|| after("", 1));
        let within = || (width / 2..width).rev().find(|&at| "(_".contains(rest[at])).map_or(width, |at| at + 1);
        let (line, later) = rest.split_at(cut.unwrap_or_else(within));
        lines.push(String::from_iter(line).trim_end().into());
        rest = &later[later.iter().take_while(|&&letter| letter == ' ').count()..];
    }
    lines.extend((!rest.is_empty()).then(|| String::from_iter(rest)));
    lines
}
