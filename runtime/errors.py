"""The errors that users see. Each message names the file, the place, the cause and the fix."""


class TailshareError(Exception):
    """An error that the command line prints without a traceback."""

    exit_status = 2


class InputError(TailshareError):
    """A file, setting or request that cannot be used."""


class CheckFailed(TailshareError):
    """The input was usable, and a check on it failed."""

    exit_status = 1
