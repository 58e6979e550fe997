"""Jobs straight from a portfolio, without writing a bundle."""

import re
from functools import cache

from compiler.build import bundle_files
from compiler.design import design
from compiler.portfolio import load_portfolio
from runtime.engine.structure import find_structure
from runtime.qasm import read_program


def last_job(book, **options):
    planned = design(load_portfolio(book, **options))
    job = planned.estimator.jobs[0 if options.get("estimator") == "sampling" else -1]  # The others are controls.
    return "".join(next(chunks for path, chunks in bundle_files(planned) if path == job.program)), job.inputs


def short_job(book, **options):
    """With its loops cut to two turns, so that Aer is quick."""
    text, inputs = last_job(book, **options)
    return re.sub(r"\[1:\d+\]", "[1:2]", text), inputs


def structure_of(text, inputs):
    return find_structure(_read(text), inputs)


_read = cache(read_program)
