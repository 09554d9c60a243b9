import pickle
import random

import pytest

import aff
from aff import I, bit


def test_the_tensor_is_strict(monoid):
    A, B = monoid.A, monoid.theory.atom("B")
    assert (A @ B) @ A == A @ (B @ A) != A @ A @ B
    assert I @ A == A == A @ I
    assert len({(A @ B) @ A, A @ (B @ A)}) == 1
    assert (A @ B) ** 2 == A @ B @ A @ B and A**0 == I
    assert (A @ B).wires == [A, B] and len(A + B) == 1
    assert (A @ B) @ A + I == A @ (B @ A) + I
    assert bit == I + I and aff.mu(lambda X: I + X) == aff.Nat and aff.mu(lambda X: I + A @ X) == aff.List(A)
    assert (A.name, (A @ B).name, bit.name) == ("A", None, None)


def test_a_term_prints_as_the_code_that_builds_it(monoid):
    A, m, u = monoid.A, monoid.m, monoid.u
    names = {**vars(aff), "A": A, "m": m, "u": u}
    for text in [
        "m @ A >> m",
        "(u @ A >> m) @ (A + I) >> d(A, A, I)",
        "swap(A @ A, A) >> discard(A) @ m",
        "copair(m, u) >> left(A, A + bit)",
        "m + (u + A)",
        "lfp(A, A, lambda g: u @ g >> m)",
        "unfold(Nat) >> fold(Nat) >> copy(Nat) >> bot(Nat @ Nat, I)",
    ]:
        assert str(eval(text, names)) == text
    assert repr(m) == "m : A @ A -> A"


def test_equality_of_terms_is_by_layers(monoid):
    A, m, u = monoid.A, monoid.m, monoid.u
    assert m @ u == (m >> A @ u) and hash(m @ u) == hash(m >> A @ u)
    assert m @ u != (A @ A @ u >> m @ A)
    assert aff.swap(A, A @ A) != aff.swap(A @ A, A)
    assert aff.left(A, A) != aff.right(A, A)
    namesake = monoid.theory.op("A", A, A)
    assert namesake @ A != A @ namesake
    assert (A @ m @ u).layers() == [(1, m), (2, u)]


def test_the_structure_maps_have_their_laws():
    theory = aff.Theory()
    A, B, C = theory.atom("A"), theory.atom("B"), theory.atom("C", classical=True)
    f, g = theory.op("f", A @ B, C), theory.op("g", B, C)
    total, pure = theory.op("t", A, B, total=True), theory.op("p", C, C, pure=True)
    tree = aff.mu(lambda X: A + X @ X)
    for left, right in [
        (aff.left(A @ B, B) >> aff.copair(f, g), f),
        (aff.right(A @ B, B) >> f + g, g >> aff.right(C, C)),
        (aff.d(A @ B, I, C) >> aff.d_inv(A @ B, I, C), A @ B @ (I + C)),
        (aff.swap(A @ B, B) >> g @ f, f @ g >> aff.swap(C, C)),
        (aff.fold(tree) >> aff.unfold(tree), A + tree @ tree),
        (total >> aff.discard(B), aff.discard(A)),
        (pure >> aff.copy(C), aff.copy(C) >> pure @ pure),
        (aff.lfp(A, B, lambda loop: loop), aff.bot(A, B)),
    ]:
        assert theory.prove(left, right).verdict == "proved", left
    assert theory.prove(g >> aff.discard(C), aff.discard(B)).verdict == "refuted"


def test_a_loop_built_here_is_the_while_of_a_file():
    theory = aff.Theory("""atom S  op step : S * bit -> S * bit
        proc run(s: S, b: bit) { while b do { (s, b) = step(s, b) } }""")
    S, step = theory.find_atom("S"), theory.find_op("step")
    done, again = S @ aff.left(I, I), S @ aff.right(I, I) >> step
    loop = aff.lfp(S @ bit, S @ bit, lambda g: aff.d(S, I, I) >> aff.copair(done, again >> g))
    assert theory.prove(loop, theory.find_op("run")).verdict == "proved"
    assert theory.prove(step >> loop, theory.find_op("run")).verdict == "refuted"


def test_nested_fixpoints_keep_their_variables_apart():
    theory = aff.Theory()
    A = theory.atom("A")
    test = theory.op("test", A, A + A)
    f = theory.op("f", A, A + A)

    def nested(choose):
        inner = lambda outer: aff.lfp(A, A, lambda own: f >> aff.copair(choose(outer, own), A))  # noqa: E731
        return aff.lfp(A, A, lambda outer: test >> aff.copair(inner(outer), A))

    assert theory.prove(nested(lambda outer, _: outer), nested(lambda _, own: own)).verdict == "refuted"
    flat = aff.lfp(A, A, lambda g: test >> aff.copair(f >> aff.copair(g, A), A))
    assert theory.prove(nested(lambda outer, _: outer), flat).verdict == "proved"


def test_a_type_of_a_file_may_be_grouped_otherwise_inside_a_sum():
    theory = aff.Theory("atom A  op f : A -> (A * A) * A + I * A  op g : A * A * A -> A")
    A, f, g = theory.find_atom("A"), theory.find_op("f"), theory.find_op("g")
    assert theory.prove(f >> aff.copair(g, A), theory.term("f ; [assoc ; g, lambda]")).verdict == "proved"


def test_wirings_are_equal_exactly_when_their_permutations_are():
    theory, dice = aff.Theory(), random.Random(0)
    A = theory.atom("A")

    def wiring():
        term, order = aff.id(A**4), [0, 1, 2, 3]
        for _ in range(dice.randrange(5)):
            start, middle, end = sorted(dice.choices(range(5), k=3))
            term >>= A**start @ aff.swap(A ** (middle - start), A ** (end - middle)) @ A ** (4 - end)
            order[start:end] = order[middle:end] + order[start:middle]
        return term, order

    pairs = [(wiring(), wiring()) for _ in range(200)]
    verdicts = [theory.prove(ours[0], theirs[0]).verdict for ours, theirs in pairs]
    assert verdicts == ["proved" if ours[1] == theirs[1] else "refuted" for ours, theirs in pairs]
    assert set(verdicts) == {"proved", "refuted"}


def test_a_long_loop_overflows_no_stack(monoid):
    theory, A, m = monoid.theory, monoid.A, monoid.m
    left = right = aff.id(A)
    for _ in range(30_000):
        left, right = left @ A >> m, A @ right >> m
    assert theory.prove(left, right, timeout=120).verdict == "proved"
    assert left != right and len(repr(left)) < 10_000 and len(left.layers()) == 30_000
    assert left._repr_svg_() is None
    with pytest.raises(aff.LimitError, match="too large to draw"):
        left.draw()


def test_mistakes_are_exceptions(monoid):
    theory, A, m, u = monoid.theory, monoid.A, monoid.m, monoid.u
    escaped = []
    aff.lfp(A, A, lambda g: escaped.append(g) or g)
    aff.mu(lambda X: escaped.append(X) or X)
    for mistake, message in [
        (lambda: m >> m, "the first gives `A`, and the second takes `A @ A`"),
        (lambda: aff.copair(m, A @ A), "different targets"),
        (lambda: aff.lfp(A, A, lambda g: g @ u), "its body takes `A` to `A @ A`"),
        (lambda: aff.copy(A), "cannot be copied"),
        (lambda: aff.fold(A), "not an inductive type"),
        (lambda: A**-1, "cannot be repeated"),
        (lambda: A @ aff.Theory().atom("A"), "two different theories"),
        (lambda: aff.Theory().prove(m, m), "two different theories"),
        (lambda: theory.prove(m, u), "the left side takes `A @ A` to `A`, but the right side takes `I` to `A`"),
        (lambda: theory.prove(escaped[0], A), "variable"),
        (lambda: theory.op("f", escaped[1], A), "variable"),
        (lambda: theory.op("f", A, A, pure=True), "classical"),
        (lambda: theory.prove(m, m, timeout=0), "above 0"),
        (lambda: theory.prove(m, m, relation="<"), "a relation is"),
        (lambda: theory.term("m ; nope"), "nope"),
    ]:
        with pytest.raises(aff.InputError, match=message) as caught:
            mistake()
        assert type(pickle.loads(pickle.dumps(caught.value))) is aff.InputError
    with pytest.raises(TypeError):
        m >> 3
    with pytest.raises(ZeroDivisionError):
        aff.lfp(A, A, lambda g: 1 / 0)


@pytest.mark.parametrize(
    ("grow", "limit"),
    [(lambda t: t >> t, "parts"), (lambda t: t @ t, "type size"), (lambda t: aff.lfp(bit, bit, lambda _: t), "levels")],
)
def test_a_term_past_a_limit_is_refused_at_once(grow, limit):
    term = aff.id(bit)
    with pytest.raises(aff.InputError, match=limit):
        for _ in range(6_000):
            term = grow(term)
