//! A proof as a figure: chains of diagrams, with the law over each `=`, broken across lines.

use super::labels::relabelled;
use super::latex::prose;
use super::options::{DrawError, Format};
use super::scene::{Font, Label, Picture, Scene, Shape, at};
use super::tikz::{PREAMBLE, Styles};
use crate::budget::{Budget, Exhausted};
use crate::language::core::{Labels, Relation, unquoted};
use crate::text::wrapped;

/// The width of a figure that TeX does not break, in points.
const WIDTH: f64 = 900.0;
/// The characters in a line of a law.
const LAW: usize = 22;
const GAP: f64 = 14.0;

/// Pictures, each of which is so related to the next.
pub struct Chain {
    pub relation: Relation,
    /// What it shows, if it is a part of a proof.
    pub heading: Option<String>,
    /// Each but the first comes with the reason for the step to it.
    pub links: Vec<(String, Picture)>,
}

/// A line of a reason, with the file's labels for the axioms in it: plain, and as LaTeX.
fn worded(line: &str, labels: &Labels) -> [String; 2] {
    relabelled(line, labels, prose, |tex| format!("${{{tex}}}$"))
        .unwrap_or_else(|| [unquoted(line).into(), prose(&unquoted(line))])
}

/// The contents of a file that shows these chains. `labels` are those of the file's axioms and goals.
pub fn render(chains: &[Chain], labels: &Labels, format: Format, budget: &Budget) -> Result<Vec<u8>, DrawError> {
    match format {
        Format::Tikzpicture => Ok(latex(chains, labels, budget)?.into_bytes()),
        Format::Tikz => Ok(document(&latex(chains, labels, budget)?).into_bytes()),
        _ => picture(chains, labels, budget)?.render(format, budget),
    }
}

/// A whole document around what [`latex`] gives.
pub fn document(latex: &str) -> String {
    format!("{PREAMBLE}\\pagestyle{{empty}}\n\\begin{{document}}\n{latex}\\end{{document}}\n")
}

/// TeX breaks the lines, before an `=`.
pub fn latex(chains: &[Chain], labels: &Labels, budget: &Budget) -> Result<String, Exhausted> {
    let (mut styles, mut body) = (Styles::default(), String::new());
    for Chain { heading, links, relation } in chains {
        body.extend(heading.iter().map(|heading| format!("{}\\par\\nopagebreak\\smallskip\n", prose(heading))));
        for (at, (law, picture)) in links.iter().enumerate() {
            budget.check()?;
            let law =
                Vec::from_iter(wrapped(law, LAW).iter().map(|line| worded(line, labels)[1].clone())).join("\\\\{}");
            let (fit, commands) = styles.picture(picture, if at > 0 { "\\linewidth-\\affroom" } else { "\\linewidth" });
            body.extend((at > 0).then(|| format!("\\affstep{{{law}}}{{{}}}%\n", relation.tex())));
            body += &format!("\\begin{{tikzpicture}}[aff, {fit}]\n{commands}\\end{{tikzpicture}}%\n");
        }
        body += "\\par\\bigskip\n";
    }
    Ok(format!(
        "\\begingroup\\footnotesize\\raggedright\\lineskip=2ex\n\
         \\tikzset{{aff/.style={{\n{}  baseline={{([yshift=-.5ex]current bounding box.center)}}}}}}\n\
         \\def\\affstep#1#2{{\\hskip.3em\\allowbreak\n  \
         \\sbox0{{$\\stackrel{{\\mbox{{\\tiny\\shortstack{{#1\\strut}}}}}}{{#2}}$\\kern.3em}}\\xdef\\affroom{{\\the\\wd0}}\\usebox0\\nobreak}}\n\
         {body}\\endgroup\n",
        styles.definitions()
    ))
}

pub fn picture(chains: &[Chain], labels: &Labels, budget: &Budget) -> Result<Picture, Exhausted> {
    let (mut whole, mut top) = (Scene::default(), 0.0);
    let text = |text: &str, font, centre| {
        let label = Label::new(text, font);
        Shape::bare(centre, at(label.width(), font.size()), Some(label))
    };
    for Chain { heading, links, relation } in chains {
        for line in heading.iter().flat_map(|heading| wrapped(heading, 60)) {
            let half = Label::new(&line, Font::Name).width() / 2.0;
            whole.shapes.push(text(&line, Font::Name, at(half, top + 7.0)));
            top += 17.0;
        }
        // Each line is built around its middle.
        let mut lines = vec![(Scene::default(), 0.0, 0.0_f64)];
        for (position, (law, picture)) in links.iter().enumerate() {
            budget.check()?;
            let law = Vec::from_iter(wrapped(law, LAW).iter().map(|line| worded(line, labels)[0].clone()));
            let widest = law.iter().map(|line| Label::new(line, Font::Title).width()).fold(18.0, f64::max);
            let sign = if position > 0 { widest + GAP } else { 0.0 };
            if lines.last().is_some_and(|line| line.1 > 0.0 && line.1 + sign + picture.size.x > WIDTH) {
                lines.push(Default::default());
            }
            let Some((scene, x, half)) = lines.last_mut() else { continue };
            if position > 0 {
                let label = Label::sign(*relation);
                scene.shapes.push(Shape::bare(
                    at(*x + sign / 2.0, 0.0),
                    at(label.width(), Font::Sign.size()),
                    Some(label),
                ));
                let above = law.iter().rev().zip(0..).map(|(line, up)| (line, -16.0 - 11.0 * f64::from(up)));
                scene.shapes.extend(above.map(|(line, y)| text(line, Font::Title, at(*x + sign / 2.0, y))));
            }
            scene.insert(picture.scene.clone(), at(*x + sign, -picture.size.y / 2.0));
            (*x, *half) =
                (*x + sign + picture.size.x, half.max(picture.size.y / 2.0).max(12.0 + 11.0 * law.len() as f64));
        }
        for (scene, _, half) in lines {
            whole.insert(scene, at(0.0, top + half));
            top += 2.0 * half + GAP / 2.0;
        }
        top += GAP;
    }
    Ok(Picture { size: whole.crop(8.0), scene: whole })
}
