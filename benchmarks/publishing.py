"""Put a benchmark's figures into a page of the docs, between its two marker comments."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).resolve().parent.parent / "docs"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def publish(section: str, markdown: str, name: str = "benchmarks.md") -> None:
    print(markdown)
    page = DOCS / name
    pattern = re.compile(rf"(<!-- {section} -->\n).*?(<!-- /{section} -->)", re.DOTALL)
    text, found = pattern.subn(lambda match: f"{match[1]}{markdown}\n{match[2]}", page.read_text(encoding="utf-8"))
    if found != 1:
        raise SystemExit(f"{page} has no section marked {section}")
    page.write_text(text, encoding="utf-8")
