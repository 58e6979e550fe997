import pytest

from runtime.report import report
from tests.report.results import Page, reference_file


@pytest.fixture
def render(tmp_path):
    def render(run, known=None, title=None, **more):
        reference = reference_file(tmp_path, known, **more) if known else None
        report(run, tmp_path / "report.html", reference=reference, title=title)
        return Page(tmp_path / "report.html")

    return render
