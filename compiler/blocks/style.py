"""What `--optimize` chooses between."""

from dataclasses import dataclass

from compiler.blocks.weighted_sum import CarrySave, Increments, WeightedSum


@dataclass(frozen=True)
class Style:
    name: str
    weighted_sum: type[WeightedSum]
    tests_zero_by_tree: bool  # of ANDs on scratch qubits, in place of one gate with many controls


FEW_QUBITS = Style("qubits", Increments, tests_zero_by_tree=False)
FEW_GATES = Style("gates", CarrySave, tests_zero_by_tree=True)
STYLES = {style.name: style for style in (FEW_QUBITS, FEW_GATES)}
