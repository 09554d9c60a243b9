use super::{Diagnostic, Source, Span, decode, lines, suggest};

#[test]
fn a_byte_order_mark_chooses_the_encoding_and_nothing_else_changes() {
    let text = "atom a\u{200B}b // é\r\nop\u{A0}f : A → A\r";
    let marked = format!("\u{FEFF}{text}");
    let utf16 = |order: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(order).collect::<Vec<_>>();
    for bytes in [text.into(), marked.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
        assert_eq!(decode(&bytes), text);
    }
    assert_eq!(decode(b"caf\xE9\n"), "caf\u{FFFD}\n");
}

#[test]
fn a_line_ends_in_three_ways() {
    assert_eq!(Vec::from_iter(lines("a\r\nb\rc\n\r")), [(0, "a"), (3, "b"), (5, "c"), (7, ""), (8, "")]);
}

#[test]
fn a_file_over_the_limit_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, vec![b' '; (1 << 20) + 1]).unwrap();
    let error = Source::read_up_to(file.path(), 1 << 20).unwrap_err();
    assert!(error.to_string().ends_with("is over the file size limit of 1 MiB"));
}

#[test]
fn a_very_long_line_is_cut_but_keeps_its_column() {
    let source = Source::new("wide.aff", &format!("\n{}culprit{}", "é".repeat(100_000), "x".repeat(100_000)));
    let report = Diagnostic::new("bad").at(Span::new(200_001, 200_008), "here").within(&source).render(false);
    assert!(report.contains("wide.aff:2:100001") && report.contains("éculpritx") && report.len() < 2_000, "{report}");
}

#[test]
fn only_near_names_are_suggested() {
    assert_eq!(suggest("revrese", ["append", "reverse"]), Some("reverse"));
    assert_eq!(suggest("nat", ["Nat", "bit"]), Some("Nat"));
    assert_eq!(suggest("x", ["y"]), None);
}
