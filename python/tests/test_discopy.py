import random
from concurrent.futures import ThreadPoolExecutor

import numpy
import pytest
from discopy import braided, compact, markov, monoidal
from discopy.symmetric import Box, Diagram, Id, Swap, Ty

import aff

x, y = Ty("x"), Ty("y")
f, g, m = Box("f", x, y), Box("g", y, x @ x), Box("m", x @ x, x)


def test_diagrams_are_taken_wherever_terms_are():
    theory = aff.Theory()
    theory.axiom("assoc", m @ x >> m, x @ m >> m)
    assert theory.prove(m @ m >> m, x @ x @ m >> x @ m >> m).verdict == "proved"
    assert theory.prove(Swap(x, x) >> m, m).verdict == "refuted"
    assert theory.prove((m @ m >> m).foliation(), m @ m >> m).verdict == "proved"
    assert theory.from_discopy(m) == theory.find_op("m") and theory.from_discopy(x @ x) == theory.find_op("m").source


def test_a_box_is_the_op_of_its_name():
    theory = aff.Theory("atom x, y  total op f : x -> y")
    term = theory.from_discopy(f)
    assert theory.prove(term >> aff.discard(term.target), aff.discard(term.source)).verdict == "proved"


def test_random_diagrams_come_back_and_agree_with_discopy_on_equality():
    theory, dice = aff.Theory(), random.Random(0)
    boxes = [Box("a", x, x), Box("b", x @ x, x @ x), Swap(x, x)]

    def diagram():
        built = Id(x**3)
        for box in dice.choices(boxes, [1, 1, 6], k=dice.randrange(4)):
            offset = dice.randint(0, 3 - len(box.dom))
            built >>= x**offset @ box @ x ** (3 - offset - len(box.dom))
        return built

    pairs = [(diagram(), diagram()) for _ in range(150)]
    assert all(theory.to_discopy(theory.from_discopy(it)) == it for it, _ in pairs)
    expected = ["proved" if ours.to_hypergraph() == theirs.to_hypergraph() else "refuted" for ours, theirs in pairs]
    assert [theory.prove(*pair).verdict for pair in pairs] == expected
    assert set(expected) == {"proved", "refuted"}


def test_a_simplified_diagram_comes_back():
    theory, u = aff.Theory(), Box("u", Ty(), x)
    theory.axiom("unit", u @ x >> m, x)
    assert theory.to_discopy(theory.simplify(u @ m >> m >> f)) == m >> f


class Gate(Box):
    pass


def test_boxes_that_differ_are_different_ops():
    long = numpy.zeros(5_000)
    boxes = [
        Box("r", x, x, data=0.1),
        Box("r(0.1)", x, x),
        Box("r", x, x),
        Box("r", x, x).dagger(),
        Box("r†", x, x),
        Box("r'", x, x),
        Gate("r", x, x),
        Box("r", x, x, data=0.2),
        Box("r", x, x, data="0.2"),
        Box("r", x, x, data=long),
        Box("r", x, x, data=long + numpy.eye(1, 5_000, 2_500)[0]),
        Box("r", y, y),
    ]
    for order in (boxes, boxes[::-1]):
        theory = aff.Theory()
        terms = [theory.from_discopy(box) for box in order]
        assert len(set(terms)) == len(boxes)
        assert all(theory.to_discopy(term).boxes[0] is box for term, box in zip(terms, order, strict=True))
        assert theory.prove(Box("r", x, x, data=long.copy()), boxes[9]).verdict == "proved"
        assert theory.prove(Box("r", x, x, data=0.1), boxes[7]).verdict == "refuted"


def test_terms_go_out():
    theory = aff.Theory()
    X, Y = theory.atom("x"), theory.atom("y")
    F = theory.op("f", X, Y)
    assert theory.to_discopy(aff.swap(X @ Y, X) >> F @ X @ Y) == Diagram.swap(x @ y, x) >> f @ x @ y
    assert theory.to_discopy(X @ Y) == x @ y
    with pytest.raises(aff.InputError, match="no type for `x \\+ y`"):
        theory.to_discopy(aff.left(X, Y))
    with pytest.raises(aff.InputError, match="no diagram for `bot"):
        theory.to_discopy(aff.bot(X, Y))
    with pytest.raises(aff.InputError, match="different theories"):
        aff.Theory().to_discopy(F)


def test_copies_and_discards():
    theory, h = aff.Theory(), markov.Box("h", x, x)
    diagram = markov.Copy(x) >> h @ markov.Discard(x)
    assert theory.prove(diagram, h).verdict == "proved"
    assert theory.prove(markov.Copy(x, 3), markov.Copy(x) >> x @ markov.Copy(x)).verdict == "proved"
    assert theory.prove(h >> markov.Copy(x), markov.Copy(x) >> h @ h).verdict == "refuted"
    assert theory.to_discopy(theory.from_discopy(diagram)) == diagram


@pytest.mark.parametrize(
    "diagram",
    [
        Box("t", x @ y, x @ y).trace(),
        g.bubble(),
        f + f,
        braided.Braid(x, y),
        monoidal.Box("f", x, y),
        compact.Cup(compact.Ty("x"), compact.Ty("x").r),
        markov.Copy(x).dagger(),
    ],
    ids=str,
)
def test_structure_with_other_laws_is_refused(diagram):
    with pytest.raises(aff.InputError, match="does not read"):
        aff.Theory().from_discopy(diagram)


def test_threads_make_one_op_of_one_box():
    box = Box("f", x, x, data=1)
    with ThreadPoolExecutor(4) as pool:
        for _ in range(50):
            assert len(set(pool.map(aff.Theory().from_discopy, [box] * 4))) == 1


def test_a_namesake_of_another_type_is_pointed_out():
    theory = aff.Theory("atom X  op m : X * X -> X")
    with pytest.warns(UserWarning, match="another type"):
        assert theory.from_discopy(m) != theory.find_op("m")


def test_a_box_is_known_by_the_data_that_it_had():
    theory, data = aff.Theory(), {"k": [numpy.eye(2)]}
    theory.axiom("idle", Box("f", x, x, data=data), Id(x))
    data["k"] = 2
    assert theory.prove(Box("f", x, x, data={"k": [numpy.eye(2)]}), Id(x)).verdict == "proved"
    assert theory.prove(Box("f", x, x, data=data), Id(x)).verdict == "refuted"
