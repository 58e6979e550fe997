import json
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
TUTORIAL = ROOT / "examples/tutorial.ipynb"


def test_the_tutorial_is_checked_in_without_outputs():
    cells = json.loads(TUTORIAL.read_text(encoding="utf-8"))["cells"]
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)


def test_the_tutorial_runs(tmp_path, monkeypatch):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    notebook = nbclient.execute(nbformat.read(TUTORIAL, as_version=4), cwd=str(tmp_path), timeout=300)
    _, result, checked, circuit, jobs = (
        output["data"] for cell in notebook.cells for output in cell.get("outputs", ()) if "data" in output
    )
    assert "CVaR contributions" in result["text/html"] and "CVaR contributions" in result["text/plain"]
    assert checked["text/plain"].count("True") == 3
    assert "Ry(" in circuit["text/plain"]
    files = [file.name for file in (tmp_path / "runs/tutorial-jobs").glob("*.qasm")]
    assert files and all(name in jobs["text/plain"] for name in files)
