import pytest

from compiler.build import build
from tests.books import three_loans, two_loans


@pytest.fixture(autouse=True)
def empty_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def bundle(tmp_path_factory):
    path = tmp_path_factory.mktemp("bundles") / "two_loans"
    build(two_loans(), path)
    return path


@pytest.fixture(scope="session")
def sampling_bundle(tmp_path_factory):
    path = tmp_path_factory.mktemp("bundles") / "sampling"
    build(three_loans(), path, estimator="sampling")
    return path
