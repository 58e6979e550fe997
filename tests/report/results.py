"""Hand-made results, and a reader of the page."""

import json
from html.parser import HTMLParser

from runtime.result import Interval, Result, Step

AWKWARD_NAMES = [
    "<script>alert(1)</script>",
    '"><img src=x onerror=alert(1)>',
    "</title></svg><b>&amp;",
    "{{ 7 * 7 }} {% raw %}",
    "=SUM(A1:A9)",
    "'=SUM(A1:A9)",
    "two\nlines, with; commas",
    "製造業\u3000東京",
    "قروض الشركات",
    "\u202eright to left",
    "W" * 150,
    "Total",
]


def around(value, radius):
    return Interval(value, max(0.0, value - radius), value + radius)


def result(estimates, exposures=None, epsilon=0.5, **changes):
    """A three-round result whose last intervals are 0.8 epsilon each way."""
    steps = tuple(
        Step(
            f"round {k + 1}", 12, 100 * 4**k, {g: around(x, 0.8 * epsilon * 4 ** (2 - k)) for g, x in estimates.items()}
        )
        for k in range(3)
    )
    fields = {
        "measure": "cvar",
        "estimator": "multivariate",
        "backend": "engine",
        "epsilon": epsilon,
        "delta": 0.01,
        "threshold": 30.0,
        "contributions": steps[-1].intervals,
        "total": around(sum(estimates.values()), 0.8 * epsilon * len(estimates)),
        "exposures": exposures or dict.fromkeys(estimates, 100.0),
        "steps": steps,
        "queries": {"u_p": 300, "u_tail": 2100, "shots": 36},
        "qubits": 41,
        "approximations": ("The factor takes 16 values.",),
    }
    return Result(**fields | changes)


def search():
    brackets = [(0, 100), (0, 50), (25, 50), (29, 31)]
    steps = tuple(Step(f"step {k}", 10, 99, {"VaR": Interval((a + b) / 2, a, b)}) for k, (a, b) in enumerate(brackets))
    figures = {"confidence": 0.999, "expected_loss": 4.0, "economic_capital": 26.0}
    changes = {"measure": "var", "estimator": "search", "threshold": None, "figures": figures, "steps": steps}
    return result({}, {"a": 60.0, "b": 40.0}, total=steps[-1].intervals["VaR"], **changes)


def reference_file(folder, contributions, **more):
    data = {"method": "exact", "threshold": 30, "contributions": contributions, **more}
    (folder / "reference.json").write_text(json.dumps(data))
    return folder / "reference.json"


class Page(HTMLParser):
    """The page's elements, its text, and each section's table as rows of cell texts."""

    def __init__(self, path):
        super().__init__()
        self.elements, self.tables, self.text = [], {}, ""
        self._rows = self._cell = None
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))
        if tag == "section":
            self._rows = self.tables[dict(attrs)["id"]] = []
        elif tag == "tr":
            self._rows.append([])
        elif tag in ("th", "td") and dict(attrs).get("class") != "chart":
            self._cell = ""

    def handle_endtag(self, tag):
        self.text += " " * (tag in ("dt", "dd", "td", "th"))
        if tag in ("th", "td") and self._cell is not None:
            self._rows[-1].append(self._cell)
            self._cell = None

    def handle_data(self, data):
        self.text += data
        if self._cell is not None:
            self._cell += data

    def marks(self, kind):
        return [attrs for tag, attrs in self.elements if tag == "line" and attrs["class"] == kind]
