"""The exceptions. Each has aff's own message."""


class Error(Exception):
    """Any error of aff. A claim that is false, or that runs out of time, is a verdict and no error."""

    __module__ = "aff"


class InputError(Error, ValueError):
    """A file, a term or an option is wrong, or there is no item of the given name."""

    __module__ = "aff"


class RejectedError(Error):
    """A certificate does not prove what it says."""

    __module__ = "aff"


class LimitError(Error):
    """A check ran out of time, or a diagram is too large to draw."""

    __module__ = "aff"


class InternalError(Error):
    """A defect in aff, which says nothing about the claim."""

    __module__ = "aff"
