"""A wrong gate, written into every file of a bundle of another version, fails against the model alone."""

import re

import numpy as np
import pytest

from tests.mutations import KINDS, mutated
from tests.verify.forgeries import definition, edited, failures, in_gate, manifest_of

DEFAULTS = ", ".join(f"y_o{k}" for k in range(15))
# One pattern in 32,768, which the sampled patterns do not hold.
ONE_PATTERN = f"x y_o3; x y_o8; x y_o9; negctrl(15) @ {{}} {DEFAULTS}, {{}}; x y_o9; x y_o8; x y_o3;"


@pytest.mark.parametrize(
    ("case", "gate", "oracle"),
    [
        *(("paper", name, name) for name in ("normal", "defaults", "loss_sum", "tail", "amplify", "zero_phase")),
        *(("paper", name, name) for name in ("grid_state", "direction_phase", "inverse_qft", "group_loss")),
        ("paper", "estimator_step", "round_1"),
        *(("wide", name, name) for name in ("grid_state", "amplify", "group_loss")),
        ("wide", "full_adder", "tail"),
        ("wide", "loss_phase", "round_1"),
        ("window", "normal", "normal"),
        ("turned", "cross_normal", "cross_normal"),
        ("turned", "defaults", "defaults"),
        ("borrowers", "group_loss", "tail"),
        ("pooled", "loss_sum", "tail"),
        ("band", "band", "tail"),
        ("search", "amplify_step", "stage_2"),
    ],
)
def test_a_changed_gate_fails(honest, tmp_path, case, gate, oracle):
    folder, book, _ = honest(case)
    text = next(text for path in sorted(folder.glob("*/*.qasm")) if f"gate {gate}" in (text := path.read_text()))
    # Swapping a phase gate's wires changes nothing.
    kinds = KINDS[:2] if "phase" in gate or gate == "inverse_qft" else KINDS[:3]
    random = np.random.default_rng(2)
    changes = list(filter(None, (mutated(text, kind, random, gate) for kind in kinds)))
    forged = definition(gate).search(changes[len(gate) % len(changes)])[0]
    assert oracle in failures(edited(folder, tmp_path, lambda text: definition(gate).sub(lambda _: forged, text)), book)


@pytest.mark.parametrize(
    ("gate", "line", "oracle"),
    [
        ("tail", ONE_PATTERN.format("x", "marked"), "tail"),
        ("loss_sum", ONE_PATTERN.format("x", "l0"), "tail"),
        ("direction_phase", ONE_PATTERN.format("p(base)", "u_g0_0"), "round_1"),
        ("defaults", ONE_PATTERN.format("x", "y_o15"), "defaults"),
        ("tail", "ccx x0, x1, marked;", "tail"),
    ],
)
def test_a_fault_on_rare_states_fails(honest, tmp_path, gate, line, oracle):
    folder, book, _ = honest("paper")
    assert oracle in failures(edited(folder, tmp_path, in_gate(gate, r"\n}", f"\n  {line}\n}}")), book)


def everywhere(pattern, replacement):
    return lambda text: re.sub(pattern, replacement, text)


@pytest.mark.parametrize(
    ("case", "change", "subject", "cause"),
    [
        ("sine", everywhere(r"\[1:(\d+)\]", r"[0:\1]"), "round_1", "steps|gain"),
        ("sine", everywhere(r"input float\[64\]", "input float[32]"), "round_1", "unreadable"),
        ("sine", everywhere("for int ", "for int[4] "), "round_1", "unreadable"),
        ("sine", everywhere(r"(measure grid_of_g)(\d)", lambda g: f"{g[1]}{1 - int(g[2])}"), "round_1", "measures"),
        ("sine", everywhere(r"(//   delta +)0\.01", r"\g<1>0.001"), "headers", "delta"),
        ("wide", everywhere(r"(?m)^return_check[^;]*;", ""), "round_1", ""),
        ("wide", everywhere(r"(?m)^inv @ amplify[^;]*;\s*(//.*\s*)*return_check[^;]*;", ""), "round_1", "came back"),
        ("wide", in_gate("return_check", r"ccx (\w+), \w+,", r"cx \1,"), "return_check", "zero"),
        ("pooled", in_gate("pool_0_g0", r"\(\d\.\d+", "(0.5"), "defaults", "probability"),
        ("borrowers", in_gate("tail", r"(group_loss\s+)y_x, y_y", r"\1y_y, y_x"), "tail", "flag is wrong|losses_g"),
        ("shortfall", in_gate("tail", r"ry\([\d.]+\) tied", "ry(1.5) tied"), "tail", "exactly v with probability"),
        ("shortfall", in_gate("tail", r"ry\([\d.]+\) tied;", ""), "tail", "tie's qubit"),
        (
            "sampling",
            everywhere(r"_o0(\[0\], obligor)_o1(?=[^;]*;\s*outcome)", r"_o1\1_o0"),
            "sampling",
            "start from",
        ),
        ("sampling", everywhere(r"x pattern\[0\]", "x pattern[1]"), "order", "outcome"),
        ("sampling", everywhere(r"ry\(turn0\)", "ry(turn1)"), "control", "not certain"),
        ("search", everywhere(r"(\* threshold_offset_0)0", r"\g<1>1"), "stage_2", "digits"),
        ("search", everywhere(r"\[1:(\d+)\]", r"[0:\1]"), "stage_2", "iterations"),
        ("search", in_gate("tail", r"ry\(v0\)", "ry(v1)"), "tail", "digits"),
    ],
)
def test_a_changed_program_fails(honest, tmp_path, case, change, subject, cause):
    folder, book, _ = honest(case)
    assert re.search(cause, failures(edited(folder, tmp_path, change), book)[subject])


def test_a_change_in_one_program_names_the_oracle_and_the_line(honest, tmp_path):
    folder, book, _ = honest("sampling")
    edited(folder, tmp_path, lambda text: mutated(text, "angle", np.random.default_rng(0), "defaults"), "programs/s*")
    assert re.match(r"programs/sampling.qasm, line \d+: gate defaults", failures(tmp_path, book)["defaults"])


def test_a_changed_input_fails_the_programs_own_check(honest, tmp_path):
    folder, book, _ = honest("sine")
    jobs = manifest_of(folder)["jobs"]
    jobs[0]["inputs"]["base_angle"] *= 1.001
    assert "gain" in failures(edited(folder, tmp_path, jobs=jobs), book)["round_1"]


def test_obligors_cannot_be_swapped_by_renaming_a_gates_qubits(honest, tmp_path):
    def swap(text):
        return re.sub(r"y_o([01])\b", lambda found: f"y_o{1 - int(found[1])}", text)

    def change(text):
        renamed = definition("defaults").sub(lambda old: swap(old[0]), text)
        return re.sub(r"\n  defaults[^;]*;", lambda call: swap(call[0]), renamed) if "gate tail" in text else text

    folder, book, _ = honest("sine")
    assert list(failures(edited(folder, tmp_path, change), book)) == ["defaults"]
