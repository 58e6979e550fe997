import shlex
from pathlib import Path, PureWindowsPath

import pytest
from hypothesis import given
from hypothesis import strategies as st

from runtime.support.hints import command, invoked_as, quoted


def test_a_hint_names_the_command_as_it_was_invoked():
    with invoked_as("tailshare"):
        assert command("run", Path("out/my book"), "--yes") == 'tailshare run "out/my book" --yes'
    assert [command("run"), command("build")] == ["python -m runtime run", "python -m compiler build"]


@given(st.text(" a-'\"$`\\!%&;*~#(é,@", max_size=6))
def test_a_posix_shell_reads_each_argument_back(word):
    assert shlex.split(quoted(word, windows=False)) == [word]
    assert not (quoted(word, windows=False).startswith('"') and set(word) & set("$`!"))


@pytest.mark.parametrize(
    ("argument", "shown"),
    [
        (PureWindowsPath(r"C:\books\q1"), "C:/books/q1"),
        (PureWindowsPath(r"C:\R&D's books\q1"), '"C:/R&D\'s books/q1"'),
        (PureWindowsPath("-q1"), "./-q1"),
        ("it's $5", "'it''s $5'"),
    ],
)
def test_windows_gets_no_quotes_that_it_would_misread(argument, shown):
    assert quoted(argument, windows=True) == shown
