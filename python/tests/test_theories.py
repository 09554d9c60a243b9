import json
import random
import xml.etree.ElementTree as ElementTree

import pytest

import aff
from aff import I, bit

NAMES = [
    *[
        "",
        " ",
        "a b",
        "left",
        "goal",
        "id",
        "swap",
        "assume",
        "Nat",
        "List",
        "bit",
        "I",
        "μ",
        "μX",
        "pi",
        "def",
        "2",
        "g",
    ],
    *["f ; g", "} axiom evil : I -> bit { left } = { right } //", "a = b", "a/1", "lib.f", "f[0]", "f<A>", "@lt"],
    *["`", "`a b`", "\\u{60}", "a\nb", "\0", "\u200b", "\uffff", '"', "</svg><script>", "\\input{x}$%", "名前", "🙂"],
]


def test_a_proof_has_its_explanation_and_certificate(monoid):
    theory, A, m = monoid.theory, monoid.A, monoid.m
    sides = m @ m >> m, A @ A @ m >> A @ m >> m
    verdict = theory.prove(*sides)
    assert verdict and verdict.verdict == "proved" and verdict.uses == ["assoc"]
    assert "axiom assoc" in verdict.explanation
    assert verdict.counterexample is None and verdict.distance is None
    assert theory.verify(verdict.certificate, *sides) is None
    with pytest.raises(aff.RejectedError):
        theory.verify(verdict.certificate, sides[0], aff.swap(A, A**3) >> sides[1])
    with pytest.raises(aff.RejectedError):
        theory.verify(json.dumps({**json.loads(verdict.certificate), "goals": []}), *sides)


def test_a_refutation_has_its_counterexample(monoid):
    verdict = monoid.theory.prove(aff.swap(monoid.A, monoid.A) >> monoid.m, monoid.m)
    assert not verdict and verdict.verdict == "refuted"
    assert list(verdict.counterexample.input) == ["x"] and "op m" in verdict.counterexample.model
    assert "left:" in str(verdict.counterexample) and "left:" in repr(verdict)
    assert verdict.explanation is None and verdict.certificate is None
    with pytest.raises(aff.InputError, match="no proof to draw"):
        verdict.draw_proof()


def test_running_out_of_time_is_a_verdict(monoid):
    A, m = monoid.A, monoid.m
    verdict = monoid.theory.prove(m @ A >> m, A @ m >> m, timeout=1e-9)
    assert not verdict and verdict.verdict == "unknown" and verdict.hit_limit
    assert verdict.remaining.startswith("goal goal_remaining : A * A * A -> A")


def test_inequalities():
    theory = aff.Theory()
    A = theory.atom("A")
    f, g = theory.op("f", A, A), theory.op("g", A, A)
    theory.axiom("below", f, g, relation="<=")
    assert theory.prove(f >> f, g >> g, relation="<=").verdict == "proved"
    assert theory.prove(f >> f, g >> g, relation=">=").verdict == "refuted"
    assert theory.prove(f, g).verdict == "refuted"


def test_only_a_proved_lemma_joins_the_theory(monoid):
    theory, A, m, u = monoid.theory, monoid.A, monoid.m, monoid.u
    assert theory.lemma("fact", aff.swap(A, A) >> m, m).verdict == "refuted"
    assert theory.goals == [] and not theory.prove(aff.swap(A, A) >> m, m)
    first = theory.lemma("fact", u @ u >> m, u)
    f = theory.op("f", A, A)
    theory.axiom("fixed", u >> f, u)
    second = theory.lemma("more", u @ (u >> f) >> m, u)
    assert theory.lemma("fact", u @ u >> m, u) and theory.prove("more")
    assert theory.goals == ["fact", "more"]
    assert theory.verify(first.certificate) == ["fact"] and theory.verify(second.certificate) == ["fact", "more"]
    with pytest.raises(aff.InputError, match="already declared"):
        theory.lemma("fact", u, u)


def test_a_theory_grows_after_a_proof_that_cites_a_law(repository):
    theory = aff.load(repository / "tests/data/measures.aff")
    goal = theory.goals[0]
    assert "laws" in json.loads(theory.prove(goal).certificate)
    goals, Z = theory.goals, theory.atom("Z")
    z = theory.op("z", Z, Z)
    theory.axiom("twice", z >> z, Z)
    last = theory.lemma("thrice", z >> z >> z, z)
    assert theory.verify(last.certificate) == [goal, "thrice"] and theory.goals == [*goals, "thrice"]


def test_a_cell_can_run_twice(monoid):
    theory, A, m = monoid.theory, monoid.A, monoid.m
    assert theory.atom("A") == A and theory.op("m", A @ A, A) == m
    theory.axiom("assoc", m @ A >> m, A @ m >> m)
    assert theory.axioms == ["assoc", "unit_left", "unit_right"]
    fresh = theory.fresh_op("m", A @ A, A)
    assert fresh.name == "m'" and theory.find_op("m'") is None
    for change in [
        lambda: theory.atom("A", classical=True),
        lambda: theory.op("m", A, A),
        lambda: theory.op("m", A @ A, A, total=True),
        lambda: theory.op("m'", A @ A, A),
        lambda: theory.axiom("assoc", m, m),
        lambda: theory.lemma("assoc", m @ A >> m, A @ m >> m),
    ]:
        with pytest.raises(aff.InputError, match="already declared"):
            change()


def test_files(repository, tmp_path):
    tour = aff.load(str(repository / "examples/tour.aff"))
    verdict = tour.prove("unroll")
    assert verdict.verdict == "proved" and tour.verify(verdict.certificate) == ["unroll"]
    with pytest.raises(aff.InputError, match="did you mean `unroll`"):
        tour.prove("unrol")
    with pytest.raises(aff.InputError, match=r"absent\.aff"):
        aff.load(tmp_path / "absent.aff")
    (tmp_path / "bad.aff").write_text("atom A\nop f : A -> B")
    with pytest.raises(aff.InputError, match=r"bad\.aff:2:13"):
        aff.load(tmp_path / "bad.aff")


def test_items_of_a_text():
    theory = aff.Theory("""import quantum  import monoid as M
        def twice<X>[f: X -> X] : X -> X { f ; f }
        proc none(q: qbit) { q = H(H(q)) }  proc empty(q: qbit) { skip }""")
    assert theory.prove(theory.term("twice[Rz[pi/4]]"), theory.find_op("S")).verdict == "proved"
    assert theory.equal("none", "empty").verdict == "proved" and theory.equal("H", "X").verdict == "refuted"
    assert theory.type("qbit * qbit") == theory.find_op("CNOT").source
    assert theory.find_op("M.mul").target == theory.find_atom("M.M")
    assert theory.find_op("twice") is None and "H(" not in theory.simplify("none")


def test_contradictory_axioms_can_be_found():
    theory = aff.Theory()
    coin = theory.op("coin", I, bit)
    theory.axiom("heads", coin, aff.left(I, I))
    assert theory.contradiction() is None
    theory.axiom("tails", coin, aff.right(I, I))
    assert "`heads`, `tails`" in theory.contradiction()


def test_simplify(monoid):
    theory, A, m, u = monoid.theory, monoid.A, monoid.m, monoid.u
    assert theory.simplify(u @ A @ u @ A >> m @ m >> m) == m
    assert theory.simplify(m @ A) == m @ A
    f, g = theory.op("f", A, A), theory.op("g", A, A)
    theory.axiom("square", f >> f, g)
    assert theory.simplify(A @ (f >> f) @ A) == A @ g @ A
    assert theory.simplify(g, costs={"g": 5}) == f >> f


def test_what_simplify_gives_is_equal_to_its_input():
    theory, dice = aff.Theory(), random.Random(1)
    A = theory.atom("A", classical=True)
    boxes = [theory.op(f"f{ins}{outs}", A**ins, A**outs) for ins in range(3) for outs in range(3)]
    boxes += [aff.swap(A, A), aff.swap(A, A @ A), aff.copy(A), aff.discard(A)]
    boxes += [theory.op("test", A, A + A @ A) >> aff.copair(A, aff.swap(A, A) >> boxes[7])]
    detour = aff.left(A, A) >> aff.copair(A, A)
    for _ in range(100):
        term = detour @ A @ A
        for box in dice.choices(boxes, k=8):
            if (spare := len(term.target) - len(box.source)) >= 0:
                offset = dice.randint(0, spare)
                term >>= A**offset @ box @ A ** (spare - offset)
        smaller = theory.simplify(term)
        assert "left" not in str(smaller) and theory.prove(term, smaller).verdict == "proved", term


def test_explore():
    theory = aff.Theory("def not : bit -> bit { [right, left] }  proc same<X>(x: X) { skip }")
    negation = theory.find_op("not")
    laws = theory.explore(negation, size=2)
    assert all(law.proved and law.text.startswith("goal law") and theory.prove(*law.sides) for law in laws)
    assert any(set(law.sides) == {negation >> negation, aff.id(bit)} for law in laws)
    with pytest.warns(RuntimeWarning, match="may be missing"):
        theory.explore(timeout=1e-9)
    with pytest.raises(aff.InputError, match="from 1 to 8"):
        theory.explore(size=9)


@pytest.mark.parametrize("name", NAMES)
def test_a_name_is_a_name(name):
    theory = aff.Theory()
    A = theory.atom(name)
    f, other = theory.op(name, A, A), theory.op("other", A @ A, A)
    assert (A.name, f.name, theory.find_op(name), theory.find_atom(name)) == (name, name, f, A)
    assert theory.prove(f >> f, f).verdict == "refuted"
    theory.axiom(name, f >> f, f)
    sides = aff.swap(A, A) >> (f >> f >> f) @ A >> other, aff.swap(A, A) >> f @ A >> other
    verdict = theory.lemma(name + "!", *sides)
    assert verdict.uses == [name] == theory.axioms
    assert theory.verify(verdict.certificate) == [name + "!"]
    assert theory.simplify(sides[0]).layers()[-1] == (0, other) and len(theory.simplify(sides[0]).layers()) == 3
    assert theory.prove(f, A).verdict == "refuted" and theory.equal(name, name)
    theory.explore(f, size=2)
    for picture in [verdict.draw(), verdict.draw_proof(), verdict.draw_egraph(), theory.draw(name + "!")]:
        assert not ElementTree.fromstring(picture.svg()).findall(".//{*}script")
        assert "\\input" not in "".join(line.split(" % ")[0] for line in picture.tikz().splitlines())


def test_different_names_are_different_items():
    theory = aff.Theory()
    atoms = [theory.atom(name) for name in NAMES]
    ops = [theory.op(name, bit, bit) for name in NAMES]
    assert len(set(atoms)) == len(set(ops)) == len(NAMES)
    assert theory.axioms == []


def test_a_pair_does_not_pass_for_a_goal():
    theory = aff.Theory("atom A  op f : A -> A  goal `f = f` : A -> A { f } = { id }")
    assert theory.goals == ["f = f"] and theory.verify(theory.equal("f", "f").certificate) == []
