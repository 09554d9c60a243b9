//! One self-contained web page: the verdicts, and each proof as diagrams to step through.

use super::rounds::Rounds;
use super::words::Frame;
use super::{Kind, Line, walk};
use crate::checker::Certificate;
use crate::language::core::ClaimId;
use crate::language::diagram::{Equation, Theory};
use crate::views::draw::egraph::Class;
use crate::views::draw::{Ends, Options};
use crate::views::readback::wire_names;

/// The bytes of pictures for one goal. Later steps are given in words alone.
const PICTURE_BYTES: usize = 3 << 20;

/// The part of a page that shows one goal.
pub struct Section {
    file: String,
    goal: String,
    verdict: &'static str,
    /// The lines to step through. Each holds what the stage shows for it.
    tree: String,
}

pub enum Shown<'a> {
    Proof(&'a Certificate),
    /// Some lines, and pictures of the goal and of what is left of it.
    Text {
        title: &'static str,
        lines: Vec<String>,
        stated: Option<Equation>,
        left: Option<Equation>,
    },
}

impl Section {
    pub fn new(theory: &Theory, file: &str, goal: ClaimId, verdict: &'static str, shown: Shown) -> Section {
        let tree = match shown {
            Shown::Proof(proof) => proof_of(theory, &walk(theory, goal, proof, true)),
            Shown::Text { title, lines, stated, left } => {
                let relation = theory.program()[goal].relation;
                let stated = stated
                    .and_then(|it| Frame::new(theory, it, relation, Ends::of_claim(theory.program(), goal).inputs));
                let left = left.and_then(|it| Frame::new(theory, it.clone(), relation, wire_names(it.inputs())));
                let figures =
                    figure(theory, "The goal", stated.as_ref()) + &figure(theory, "What is left", left.as_ref());
                button("statement", title, &lines, &figures)
            }
        };
        Section { file: escape(file), goal: escape(&theory.program()[goal].name), verdict, tree }
    }

    /// Adds the rounds of the goal's e-graph, after its other lines.
    pub fn watch(&mut self, rounds: &Rounds) {
        self.tree += "<h4>The e-graph</h4>\n";
        for round in 0..rounds.count() {
            let mut rows = rounds.merges(round);
            rows.extend(if round + 1 == rounds.count() { rounds.ending() } else { Vec::new() });
            let cards = String::from_iter(rounds.classes(round).iter().map(card));
            self.tree +=
                &button("round", &rounds.heading(round), &rows, &format!("<div class=\"classes\">{cards}</div>"));
        }
    }
}

fn card(class: &Class) -> String {
    let marks = [(class.affine, " affine"), (class.has_changed, " changed")];
    let marks = String::from_iter(marks.into_iter().filter(|mark| mark.0).map(|mark| mark.1));
    let nodes = String::from_iter(class.nodes.iter().map(|node| format!("<li>{}</li>", escape(&node.term))));
    format!("<div class=\"class{marks}\"><h4>{}</h4><ul>{nodes}</ul></div>", escape(&class.title()))
}

/// A line of the tree. `below` is markup.
fn button(class: &str, head: &str, rows: &[String], below: &str) -> String {
    let (head, rows) = (escape(head), escape(&rows.join("\n")));
    format!(
        "<button class=\"line {class}\">{head}<template><h3>{head}</h3><pre>{rows}</pre>{below}</template></button>\n"
    )
}

fn figure(theory: &Theory, caption: &str, frame: Option<&Frame>) -> String {
    let picture = frame.and_then(|frame| frame.picture(theory, &Options::default()));
    picture.map_or_else(String::new, |picture| {
        format!("<figure><figcaption>{caption}</figcaption>{}</figure>", picture.inline_svg())
    })
}

fn proof_of(theory: &Theory, lines: &[Line]) -> String {
    let (mut tree, mut depth, mut room) = (String::new(), 0, PICTURE_BYTES);
    for line in lines {
        tree += &"</div>".repeat(depth - line.depth.min(depth));
        tree += &"<div class=\"branch\">".repeat(line.depth.saturating_sub(depth));
        depth = line.depth;
        let captions = if line.frames[1].is_some() { ["Before", "After"] } else { ["", ""] };
        let frames = captions.into_iter().zip(&line.frames).filter(|_| room > 0);
        let mut figures: String = frames.map(|(caption, frame)| figure(theory, caption, frame.as_ref())).collect();
        room = room.saturating_sub(figures.len());
        if figures.is_empty() && line.kind != Kind::Summary {
            figures =
                "<p class=\"note\">There is no picture of this step: the diagram, or the proof, is too large.</p>"
                    .into();
        }
        let class = match line.kind {
            Kind::Statement => "statement",
            Kind::Case => "case",
            Kind::Step => "step",
            Kind::Closing => "closing",
            Kind::Summary => "rest",
        };
        tree += &button(class, &line.head, &[&line.rows[..], &line.notes].concat(), &figures);
    }
    tree + &"</div>".repeat(depth)
}

/// The whole page.
pub fn page(sections: &[Section], tally: impl std::fmt::Display) -> String {
    let (mut index, mut goals, mut file) = (String::new(), String::new(), "");
    for (number, section) in sections.iter().enumerate() {
        let Section { goal, verdict, tree, .. } = section;
        if std::mem::replace(&mut file, &section.file) != section.file {
            index += &format!("<h2>{file}</h2>\n");
        }
        index += &format!("<a href=\"#{number}\" class=\"{verdict}\" title=\"{goal}: {verdict}\">{goal}</a>\n");
        goals += &format!(
            "<section hidden><header><h2>{goal} <span class=\"{verdict}\">{verdict}</span></h2></header>\
             <div class=\"tree\">{tree}</div><div class=\"stage\" aria-live=\"polite\"></div></section>\n"
        );
    }
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" \
         content=\"default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:\">\n\
         <link rel=\"icon\" href=\"data:,\">\n<title>aff: {tally}</title>\n<style>\n{}</style>\n\
         <nav><h1>{tally}</h1>\n{index}</nav>\n<main>\n{goals}\
         <footer><button id=\"back\">← Back</button><button id=\"on\">Next →</button><span id=\"position\"></span>\
         <span class=\"note\">← → step · ↑ ↓ goal</span></footer></main>\n<script>\n{}</script>\n</html>\n",
        include_str!("page.css"),
        include_str!("page.js"),
    )
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
