from dataclasses import dataclass
from pathlib import Path

import pytest

import aff


@dataclass
class Monoid:
    theory: aff.Theory
    A: aff.Type
    m: aff.Term
    u: aff.Term


@pytest.fixture
def monoid() -> Monoid:
    theory = aff.Theory()
    A = theory.atom("A")
    m, u = theory.op("m", A @ A, A), theory.op("u", aff.I, A)
    theory.axiom("assoc", m @ A >> m, A @ m >> m)
    theory.axiom("unit_left", u @ A >> m, A)
    theory.axiom("unit_right", A @ u >> m, A)
    return Monoid(theory, A, m, u)


@pytest.fixture
def repository() -> Path:
    return Path(__file__).parents[2]
