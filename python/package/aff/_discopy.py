"""DisCoPy's symmetric diagrams as terms, and back."""

from __future__ import annotations

import sys
import warnings
from functools import cache, reduce
from operator import matmul, rshift
from threading import RLock
from typing import Any

from aff import _aff
from aff._aff import Term, Theory, Type
from aff._errors import InputError

# The categories whose diagrams mean the same in aff. Any other has fewer laws, or more.
_CATEGORIES = ("discopy.symmetric", "discopy.markov")

# It marks an array among plain data.
_ARRAY = object()

# Two threads that meet a new box must not make two ops of it.
_DECLARING = RLock()


def from_discopy(theory: Theory, diagram: Any) -> Term | Type:
    """The term for a diagram, or the type for a type."""
    monoidal = sys.modules.get("discopy.monoidal")
    if monoidal is None or not isinstance(diagram, (monoidal.Diagram, monoidal.Ty)):
        raise TypeError(f"expected a term, a type or a diagram of DisCoPy, found {type(diagram).__name__}")
    reader = _Reader(theory, classical=_kind(diagram).__module__ == "discopy.markov")
    return reader.type(diagram) if isinstance(diagram, monoidal.Ty) else reader.diagram(diagram)


def _kind(value: object) -> type:
    """The class of DisCoPy's own that a value belongs to. A user's subclass adds no law."""
    return next(it for it in type(value).__mro__ if it.__module__.startswith("discopy."))


def _refusal(value: object) -> InputError:
    kind = _kind(value)
    return InputError(
        f"`{value}` is a {kind.__module__}.{kind.__name__}, which aff does not read\n"
        "help: it reads the boxes, swaps, copies and discards of discopy.symmetric and discopy.markov; "
        "make any other structure a box, with axioms"
    )


class _Reader:
    def __init__(self, theory: Theory, *, classical: bool) -> None:
        self.theory = theory
        self.atom = cache(lambda name: theory.find_atom(name) or theory.atom(name, classical=classical))

    def type(self, ty: Any) -> Type:
        if (_kind(ty).__module__, _kind(ty).__name__) != ("discopy.monoidal", "Ty"):
            raise _refusal(ty)
        return reduce(matmul, (self.atom(it.name) for it in ty.inside), _aff.I)

    def diagram(self, diagram: Any) -> Term:
        if _kind(diagram).__module__ not in _CATEGORIES:
            raise _refusal(diagram)
        if hasattr(diagram, "is_dagger"):
            return self.box(diagram)
        steps = [self.layer(layer) for layer in diagram.inside]
        term: Term = reduce(rshift, steps) if steps else _aff.id(self.type(diagram.dom))
        return term

    def layer(self, layer: Any) -> Term:
        """Types and boxes take turns in a layer, and it has a box."""
        parts = (self.box(it) if at % 2 else _aff.id(self.type(it)) for at, it in enumerate(layer) if at % 2 or len(it))
        term: Term = reduce(matmul, parts)
        return term

    def box(self, box: Any) -> Term:
        kind = _kind(box)
        if kind.__module__ not in _CATEGORIES or kind.__name__ not in ("Box", "Swap", "Copy", "Discard"):
            raise _refusal(box)
        if kind.__name__ == "Box":
            with _DECLARING:
                return self.op(box)
        if kind.__name__ == "Swap":
            return _aff.swap(self.type(box.left), self.type(box.right))
        wire = self.type(box.dom)
        if not len(box.cod):
            return _aff.discard(wire)
        return reduce(lambda term, count: term >> _aff.copy(wire) @ wire**count, range(len(box.cod) - 1), _aff.id(wire))

    def op(self, box: Any) -> Term:
        """Different boxes are different ops. The first of a name with no data or dagger is the op of that name."""
        theory, source, target = self.theory, self.type(box.dom), self.type(box.cod)
        data = _plain(box.data)
        key = box.name, source, target, box.is_dagger, _digest(data)
        for other, their_data, term in theory._ops.setdefault(key, []):
            if (data is their_data or data == their_data) and _is_same(other, box):
                return term
        found = theory.find_op(box.name)
        is_plain = box.data is None and not box.is_dagger and box.name not in theory._boxes
        if is_plain and found is not None and (found.source, found.target) == (source, target):
            term = found
        else:
            name = box.name + ("" if box.data is None else f"({box.data})") + ("†" if box.is_dagger else "")
            term = (theory.op if is_plain and found is None else theory.fresh_op)(name, source, target)
            if is_plain and found is not None:
                warnings.warn(f"the box `{term!r}` is not the op `{found!r}`, which has another type", stacklevel=1)
        theory._ops[key].append((box, data, term))
        theory._boxes[term.name] = box
        return term


def _plain(data: Any) -> Any:
    """A copy that `==` can compare, as it cannot arrays, and that later changes to the data do not reach."""
    if getattr(data, "shape", ()) and hasattr(data, "tolist"):
        return _ARRAY, tuple(data.shape), _plain(data.tolist())
    if isinstance(data, set):
        return frozenset(data)
    if isinstance(data, (list, tuple)):
        return list(map(_plain, data)) if isinstance(data, list) else tuple(map(_plain, data))
    return {key: _plain(it) for key, it in data.items()} if isinstance(data, dict) else data


def _digest(data: object) -> int | None:
    if isinstance(data, dict):
        return hash(frozenset(map(_digest, data.values())))
    if isinstance(data, (list, tuple)):
        return hash(tuple(map(_digest, data)))
    try:
        return hash(data)
    except TypeError:
        return None


def _is_same(first: Any, second: Any) -> bool:
    """For two boxes with the same name, types, dagger and data. A user's subclass may tell them apart."""
    return first is second or all(type(it) is _kind(it) for it in (first, second)) or bool(first == second)


def to_discopy(theory: Theory, term: Term | Type) -> Any:
    """The diagram for a term: in `discopy.markov` if it copies or discards or its boxes came from there."""
    from discopy import markov, symmetric

    def type_of(ty: Type) -> Any:
        for wire in ty.wires:
            if wire.name is None:
                raise InputError(f"DisCoPy has no type for `{wire}`, since that is no atom")
        return symmetric.Ty(*(wire.name for wire in ty.wires))

    if isinstance(term, Type):
        return type_of(term)
    layers = term.layers()
    steps = [step for _, step in layers if step.crossing is None]
    is_markov = any(step.name is None or isinstance(theory._boxes.get(step.name), markov.Box) for step in steps)
    category = markov if is_markov else symmetric

    def diagram_of(step: Term) -> Any:
        if step.crossing is not None:
            return category.Diagram.swap(*map(type_of, step.crossing))
        source, target = type_of(step.source), type_of(step.target)
        if step.name is not None:
            box = theory._boxes.get(step.name)
            if box is None:
                return category.Box(step.name, source, target)
            if isinstance(box, category.Box):
                return box
            return category.Box(box.name, source, target, data=box.data, is_dagger=box.is_dagger)
        if step == _aff.discard(step.source):
            return markov.Diagram.discard(source)
        if step.source.classical and step == _aff.copy(step.source):
            return markov.Diagram.copy(source)
        raise InputError(f"DisCoPy has no diagram for `{step}`")

    # Composing step by step would copy the diagram each time.
    wires, inside = type_of(term.source), []
    for offset, step in layers:
        layer = wires[:offset] @ diagram_of(step) @ wires[offset + len(step.source) :]
        inside += layer.inside
        wires = layer.cod
    return category.Diagram(tuple(inside), type_of(term.source), wires)
