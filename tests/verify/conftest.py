from functools import cache

import pytest

from tests.verify.cases import CASES
from tests.verify.forgeries import designed, written


@pytest.fixture(scope="session")
def honest(tmp_path_factory):
    """By case: its folder, its portfolio and its design."""

    @cache
    def built(case):
        book, flags = CASES[case]
        planned = designed(book, **flags)
        return written(planned, tmp_path_factory.mktemp(case)), book, planned

    return built
