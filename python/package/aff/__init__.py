"""Proves string diagrams, programs and quantum circuits equal.

>>> import aff
>>> theory = aff.Theory()
>>> A = theory.atom("A")
>>> m = theory.op("m", A @ A, A)
>>> theory.axiom("assoc", m @ A >> m, A @ m >> m)
>>> theory.prove(m @ m >> m, A @ A @ m >> A @ m >> m).verdict
'proved'
"""

from aff._aff import (
    Circuit,
    Counterexample,
    I,
    Law,
    List,
    Nat,
    Picture,
    Term,
    Theory,
    Type,
    Verdict,
    __version__,
    bit,
    bot,
    copair,
    copy,
    d,
    d_inv,
    discard,
    fold,
    id,
    left,
    lfp,
    load,
    mu,
    right,
    swap,
    unfold,
)
from aff._circuits import circuit, equal
from aff._errors import Error, InputError, InternalError, LimitError, RejectedError

__all__ = [
    "Circuit",
    "Counterexample",
    "Error",
    "I",
    "InputError",
    "InternalError",
    "Law",
    "LimitError",
    "List",
    "Nat",
    "Picture",
    "RejectedError",
    "Term",
    "Theory",
    "Type",
    "Verdict",
    "__version__",
    "bit",
    "bot",
    "circuit",
    "copair",
    "copy",
    "d",
    "d_inv",
    "discard",
    "equal",
    "fold",
    "id",
    "left",
    "lfp",
    "load",
    "mu",
    "right",
    "swap",
    "unfold",
]
