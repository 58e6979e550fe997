"""What can be wrong with a returned file."""

SPREADSHEET_FIX = "Ask for the original file, or format the column as text before the values go in."


class BadCounts(Exception):
    """Says what is wrong with a counts file and how to mend it. The caller adds the file's name."""


class FailedCounts(BadCounts):
    """The file can be read, but fails a check, so the exit status is 1."""


class UnclearBase(BadCounts):
    """The outcomes may be decimal integers, which the batch's other files may show."""


def quoted(value: object) -> str:
    text = ascii(value)
    return text if len(text) <= 50 else text[:47] + "..."


def wrong_width(what: str, found: object, width: int) -> str:
    return f"{what} has {found} bits, and this job measures {width}. Check that it is this job's, of this bundle."
