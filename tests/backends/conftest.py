import pytest


@pytest.fixture(autouse=True)
def few_transpilations(monkeypatch):
    monkeypatch.setattr("runtime.backends.transpiling._TRIES", 2)
