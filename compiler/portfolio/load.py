"""From a file or a document to a `Portfolio`.

Several factors: `"factors": ["a", "b"], "factor_correlation": [[1, 0.25], [0.25, 1]]`, and per obligor `sector` with
`rho` or `loading`, or `"loadings": {"a": 0.3, "b": 0.1}`. The t copula: `"copula": "t", "degrees_of_freedom": 15`.
"""

import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from compiler.portfolio.types import Factors, Portfolio, Settings, Tolerance

PortfolioSource = str | os.PathLike[str] | Mapping[str, Any] | Sequence[Mapping[str, Any]] | Portfolio


def load_portfolio(source: PortfolioSource, **settings: Any) -> Portfolio:
    if isinstance(source, Portfolio):
        return replace(source, settings=_override(source.settings, settings))
    is_path = isinstance(source, str | os.PathLike)
    data: Any = json.loads(Path(source).read_text()) if isinstance(source, str | os.PathLike) else source
    document = data if isinstance(data, Mapping) else {"obligors": data}
    names = tuple(document.get("factors", ["market"]))
    correlation = np.array(document.get("factor_correlation", np.eye(len(names))), dtype=float)
    rows = [{"id": str(n), **row} for n, row in enumerate(document["obligors"], 1)]
    rows.sort(key=lambda row: _natural(row["id"]))
    labels = [row.get("group", row["id"]) for row in rows]
    groups = {name: n for n, name in enumerate(sorted(set(labels), key=_natural))}
    loadings = np.zeros((len(rows), len(names)))
    for n, row in enumerate(rows):
        given = row.get("loadings") or {row.get("sector", names[0]): row.get("loading") or row.get("rho", 0) ** 0.5}
        loadings[n] = [given.get(name, 0) for name in names] if isinstance(given, Mapping) else given
    return Portfolio(
        ids=tuple(row["id"] for row in rows),
        groups=tuple(groups),
        group_index=np.array([groups[label] for label in labels]),
        exposure=np.array([row.get("exposure", row.get("ead")) * row.get("lgd", 1.0) for row in rows]),
        pd=np.array([row["pd"] for row in rows], dtype=float),
        loadings=loadings,
        factors=Factors(names, correlation, document.get("degrees_of_freedom")),
        settings=_override(_override(Settings(), document), settings),
        source=str(source) if is_path else "portfolio",
    )


def _natural(name: str) -> list[Any]:
    return [int(part) if n % 2 else part for n, part in enumerate(re.split("([0-9]+)", name))]


def _override(base: Settings, given: Mapping[str, Any]) -> Settings:
    values = {f.name: given[f.name] for f in fields(Settings) if given.get(f.name) is not None}
    if "threshold" in values or "confidence" in values:
        values = {"confidence": None, "threshold": None} | values
    if not isinstance(values.get("epsilon", base.epsilon), Tolerance):
        text = str(values["epsilon"])
        values["epsilon"] = Tolerance(float(text[:-1]) / 100, True) if text.endswith("%") else Tolerance(float(text))
    return replace(base, **values)
