"""The exceptions that reach users. The command line prints them without a traceback."""


class VerifyError(Exception):
    """Base of every error that this package raises on purpose."""

    exit_status = 2


class InputError(VerifyError, ValueError):
    """A file or argument cannot be used. The message names the file, the place and the cause."""


class OutOfTime(VerifyError):
    """The time limit ran out before anything could be certified."""

    exit_status = 3


class Rejected(VerifyError):
    """A certificate or a piece of evidence does not hold up."""

    exit_status = 1


class Disagreement(VerifyError):
    """Two methods that must agree do not, so one of them has a bug and neither is believed."""

    exit_status = 1


class Crowded(Rejected):
    """A piece of work needs more memory than its checker allows."""


class MissingFile(Rejected):
    """A file that a certificate needs is not in its folder."""


def printable(text: str) -> str:
    """Text from a file, with control characters escaped so that it cannot redraw the terminal."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


class Unfinished(Exception):
    """The time ran out in the midst of a piece of work. Whoever started the piece catches this."""
