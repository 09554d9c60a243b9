"""Times one piece of work through the Python package, and prints its verdict and its seconds.

The arguments are the name of the work and its size.
"""

import sys
from statistics import median
from time import perf_counter

import aff

theory = aff.Theory()
A = theory.atom("A")
m, f, g = theory.op("m", A @ A, A), theory.op("f", A, A), theory.op("g", A, A)
theory.axiom("assoc", m @ A >> m, A @ m >> m)


def layers(boxes: int) -> tuple[aff.Term, aff.Term]:
    """Two wires, whose boxes are listed in two orders."""
    left = right = aff.id(A @ A)
    for _ in range(boxes // 2):
        left, right = left >> f @ A >> A @ g, right >> A @ g >> f @ A
    return left, right


def wide(boxes: int) -> tuple[aff.Term, aff.Term]:
    """A box on each wire, added on the right and on the left."""
    left = right = aff.id(aff.I)
    for _ in range(boxes):
        left, right = left @ f, f @ right
    return left, right


def product(boxes: int) -> tuple[aff.Term, aff.Term]:
    """A product, bracketed to the left and to the right."""
    left = right = aff.id(A)
    for _ in range(boxes):
        left, right = left @ A >> m, A @ right >> m
    return left, right


def small(_: int) -> tuple[aff.Term, aff.Term]:
    return m @ m >> m, A @ A @ m >> A @ m >> m


def timed(work: str, size: int) -> tuple[float, str]:
    start = perf_counter()
    sides = {"layers": layers, "wide": wide, "product": product, "small": small}[work](size)
    verdict = theory.prove(*sides, timeout=60).verdict
    return perf_counter() - start, verdict


if __name__ == "__main__":
    work, size = sys.argv[1], int(sys.argv[2])
    runs = [timed(work, size) for _ in range(size if work == "small" else 1)]
    print(*{verdict for _, verdict in runs}, median(seconds for seconds, _ in runs))
