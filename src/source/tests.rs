use super::{Diagnostic, Source, Span, decode, suggest};

#[test]
fn every_way_of_saving_a_file_gives_one_text() {
    let text = "atom A // é\nop f : A → A\n";
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let marked = format!("\u{FEFF}{text}");
    let forms = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.replace(' ', "\u{A0}").into_bytes(),
        [b"atom\xA0A // \xE9\n", "op f : A → A\n".as_bytes()].concat(),
    ];
    for bytes in forms {
        assert_eq!(decode(bytes), text);
    }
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
