"""Write a bundle's jobs in the forms that vendors take."""

from collections.abc import Mapping

from runtime.export.bound import bound_text
from runtime.export.layout import check_inputs
from runtime.export.unrolled import DIALECTS, Unrolled
from runtime.qasm import read_program

__all__ = ["export_text"]


def export_text(qasm: str, inputs: Mapping[str, float], target: str) -> str:
    program = read_program(qasm)
    check_inputs(program, inputs)
    return "".join(
        bound_text(program, inputs) if target == "bound" else Unrolled(program, DIALECTS[target]).text(inputs)
    )
