//! Type constructors, morphism parameters and schemas, in each command.

use crate::{Folder, aff, printed};

const MONAD: &str = "examples/theories/monad.aff";
const LISTS: &str = "tests/generic/lists.aff";

#[test]
fn bad_input_says_what_is_wrong() {
    let theory = "atom S, T(X)  op risk : S -> S  op fmap<X, Y>[f: X -> Y] : T(X) -> T(Y)
                  op sure<X>[total f: X -> X] : X -> X  def twice<X>[f: X -> X] : X -> X { f ; f }
                  def hidden[f: S -> S] : T(S) -> T(S) { fmap[f] }";
    for (item, message) in [
        ("goal g : T(S) -> T(S) { fmap[risk, risk] } = { id }", "`fmap` takes 1 morphism in brackets"),
        ("goal g : T(S) -> T(S) { fmap } = { id }", "`fmap` takes 1 morphism in brackets"),
        ("goal g : T(S) -> T(S) { fmap<S>[risk] } = { id }", "`fmap` takes 2 type arguments"),
        ("goal g : T(S, S) -> T(S) { id } = { id }", "`T` takes 1 type argument"),
        ("goal g : S -> S { sure[risk] } = { id }", "needs a total map for `f`"),
        ("goal g : S -> S { sure[twice[risk]] } = { id }", "needs a total map for `f`"),
        ("goal g : S -> S { lfp w. sure[w] } = { id }", "an `lfp` variable cannot stand in"),
        (
            "op run : T(S) -> S  op up : S -> T(S)  goal g : S -> S { lfp w. up ; hidden[w] ; run } = { id }",
            "`lfp` variable",
        ),
        ("op wrap[f: S -> S] : S -> S  proc p(s: S) { s = wrap[p](s) }", "a recursive call cannot stand in"),
        ("type R = mu Z. T(Z)", "a `mu` variable cannot stand inside an atom's arguments"),
        ("def again : S -> S { again }", "a `def` cannot be recursive"),
        ("axiom g : S -> S { risk } = { id } if { risk } = { id }", "a condition is written as a premise"),
    ] {
        let ran = aff(&["check", "-"], format!("{theory}\n{item}"));
        assert!(
            ran.status == 2 && ran.stderr.contains(message) && ran.stderr.contains("<stdin>:4:"),
            "{item}: {ran:?}"
        );
    }
}

#[test]
fn a_procedure_runs_at_the_morphisms_in_its_name() {
    assert_eq!(printed(&["run", LISTS, "map[swap<bit, bit>]", "xs=[(tt, ff)]"], ""), "ys = [(ff, tt)]\n");
    assert_eq!(printed(&["run", LISTS, "foldr[cons<bit>]", "xs=[tt]", "y=[ff]"], ""), "y = [tt, ff]\n");
    let ran = aff(&["run", LISTS, "map", "xs=[]"], "");
    assert!(ran.status == 2 && ran.stderr.contains("needs a morphism in brackets"), "{ran:?}");
}

#[test]
fn denotations_and_simplified_items_parse_back() {
    assert_eq!(printed(&["denote", MONAD, "bind"], ""), "fmap<X, T(Y)>[f] ; join<Y>\n");
    let theory = include_str!("../../examples/theories/monad.aff");
    let file = format!("{theory} def detour<X>[f: X -> X] : X -> T(X) {{ eta ; fmap[f] ; eta ; join }}");
    let simplified = printed(&["simplify", "-", "detour"], &file);
    assert!(simplified.contains("detour_simplified<X>[f: X -> X] : X -> T(X) { f ; eta }"), "{simplified}");
    printed(&["check", "-"], &(file + &simplified));
}

#[test]
fn a_bracket_is_drawn_with_its_contents() {
    let dot = printed(&["draw", MONAD, "join_natural"], "");
    assert_eq!(["\"fmap\"", "\"f\"", "\"μ\""].map(|label| dot.matches(label).count()), [3, 2, 2], "{dot}");
}

#[test]
fn the_egraph_has_the_papers_names_and_knows_the_laws() {
    let dot = printed(&["draw", "-", "g", "--egraph"], "atom A, B goal g : A + B -> A + B { [left, right] } = { id }");
    let class = dot.split("subgraph").find(|class| class.contains("left = right")).unwrap_or_else(|| panic!("{dot}"));
    assert!(class.contains("[#3, #4]") && class.contains("\"id\"") && dot.contains("\"left\""), "{dot}");
}

#[test]
fn the_repl_applies_a_schema_at_the_instance_that_it_finds() {
    let input = "pick <X>[f: X -> X] : X -> T(X) { eta ; fmap[f ; eta ; fmap[id]] ; join }
                 apply fmap_id\napply eta_natural\napply join_eta\nsave derived\n";
    let output = printed(&["repl", MONAD], input);
    assert!(
        output.contains("in the bracket of fmap") && output.ends_with("= { f ; eta } by join_eta\nderived: proved\n"),
        "{output}"
    );
    let sure = "atom S  op risk : S -> S  total op tick : S -> S
                axiom idle<X>[total f: X -> X] : X -> X { f ; f } = { f }
                pick : S -> S { risk ; risk ; tick ; tick }\nrules idle\n";
    let listing = printed(&["repl"], sure);
    assert!(listing.contains("= tick(tick("), "{listing}");
    assert!(!listing.contains("= risk(risk("), "{listing}");
}

#[test]
fn an_imported_theory_gives_its_theorems_and_a_certificate() {
    let goal = "import \"monad.aff\"  atom S  op step : S -> T(S)
                goal g : S -> T(S) { kleisli[kleisli[eta, step], kleisli[step, eta]] } = { kleisli[step, step] }";
    let folder = Folder::with(&[("monad.aff", include_str!("../../examples/theories/monad.aff")), ("a.aff", goal)]);
    assert_eq!(folder.aff(&["prove", "a.aff", "--cert", "a.json"]).status, 0);
    let ran = folder.aff(&["verify", "a.aff", "a.json"]);
    assert!(ran.status == 0 && ran.stdout.contains("g: verified"), "{ran:?}");
}

#[test]
fn a_schema_is_never_refuted_on_the_strength_of_some_instances() {
    // With no tactic, the refuter has this true goal to itself.
    let file = "atom S  op delay<X> : X -> X  op work : S -> S
                axiom natural<X, Y>[f: X -> Y] : X -> Y { f ; delay } = { delay ; f }
                goal g : S -> S { delay ; work } = { work ; delay }";
    let ran = aff(&["prove", "-", "--tactics", "", "--timeout", "1"], file);
    assert!(ran.status == 3 && ran.stdout.starts_with("g: unknown"), "{ran:?}");
}

#[test]
fn a_total_parameter_is_a_hypothesis_of_its_own_goal_alone() {
    let ran = aff(&["prove", "tests/faults/vacuous.aff", "--timeout", "2"], "");
    assert!(ran.stderr.is_empty() && ran.stdout.starts_with("vacuous: proved\nnot_u_is_id: "), "{ran:?}");
    assert!(!ran.stdout.contains("not_u_is_id: proved"), "{ran:?}");
}

/// Each certificate gets a total map from `I` to the empty type, in its own way.
#[test]
fn no_certificate_has_a_total_map_for_nothing() {
    let foreign = "a parameter of another item";
    for (name, fault) in [
        ("law", foreign),
        ("def", foreign),
        ("leak", foreign),
        ("claim", "does not apply"),
        ("op", "not affine"),
        ("call", "not affine"),
        ("table", "not a generator"),
    ] {
        let ran = aff(&["verify", "tests/faults/void/goals.aff", &format!("tests/faults/void/{name}.json")], "");
        assert!(ran.status == 1 && ran.stdout.contains(fault), "{name}: {ran:?}");
    }
}
