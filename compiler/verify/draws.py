"""Check the gates that load a law or draw the defaults. Each check returns what it covered."""

import json
import math
from collections.abc import Mapping

import numpy as np

from compiler.oracles.defaults import Defaults
from compiler.oracles.normal import LawLoader
from compiler.verify.patterns import factor_values
from compiler.verify.subject import ANGLE_TOLERANCE, Mismatch, Subject, bits_of, require
from runtime.support.arrays import Floats, Ints, chunks
from runtime.support.console import Progress
from runtime.support.meter import Meter


def check_law(subject: Subject, oracle: LawLoader) -> str:
    require(subject.width == oracle.width, f"it has {subject.width:,} qubits; the model needs {oracle.width:,}")
    state = subject.gate.state()
    errors = abs(state - np.sqrt(oracle.probabilities))
    worst = int(errors.argmax())
    found, expected = f"{state[worst]:.9g}", f"{math.sqrt(oracle.probabilities[worst]):.9g}"
    require(errors[worst] <= ANGLE_TOLERANCE, f"value {worst} has amplitude {found}, where the law has {expected}")
    return f"all {len(state):,} amplitudes"


def check_defaults(subject: Subject, defaults: Defaults, progress: Progress) -> str:
    """Set the factor registers to each value, and read off what each rotation would do."""
    gate, registers = subject.gate, [*defaults.factors, defaults.scale]
    inputs, obligors = subject.wires(*registers), subject.wires(defaults.obligors)
    ancillas = subject.others(*registers, defaults.obligors)
    require(gate.rotated <= set(obligors), "it rotates a qubit that should stay classical")
    # One pattern of defaults then stands for all.
    require(not gate.steering and not np.isin(gate.logic[:, 1:], obligors).any(), "a gate depends on a default")
    # Where values are drawn, a changed text gets other ones.
    every = factor_values(defaults.model.grid, int(subject.definition.fingerprint, 16))
    meter = Meter(progress, "Checking the default probabilities", len(every))
    for part in chunks(len(every), gate.paths_at_once):
        values = every[part]
        bits = np.hstack([bits_of(values[:, i], register.size) for i, register in enumerate(registers)]).T
        chances, state = gate.coins(inputs, bits)
        require((state[inputs] == bits).all(), "it changes a factor register")
        require(not state[ancillas].any(), "it leaves an ancilla set")
        require(not state[sorted(gate.rotated)].any(), "it flips an obligor after its rotation")
        _check_pds(defaults, values, {n: chances.get(q, state[q].astype(float)) for n, q in enumerate(obligors)})
        meter.advance(len(values))
    which = "all" if len(every) == 1 << len(inputs) else "a sample of"
    return f"{len(obligors):,} conditional PDs at {which} {len(every):,} factor values, and clean ancillas"


def _check_pds(defaults: Defaults, values: Ints, encoded: Mapping[int, Floats]) -> None:
    model = defaults.model
    last = -1
    for obligor in np.argsort(defaults.profile_of, kind="stable").tolist():
        profile = int(defaults.profile_of[obligor])
        if profile != last:
            driver = model.drivers[model.profiles.driver[profile]]
            places = values[:, -1], driver.index(values[:, :-1], model.grid.tops)
            last, exact = profile, model.conditional_pd(profile)[places]
            allowed = defaults.pd_tolerance(profile)[places]
        worst = int((abs(encoded[obligor] - exact) - allowed).argmax())
        if not abs(encoded[obligor][worst] - exact[worst]) <= allowed[worst]:
            raise Mismatch(
                f"obligor {json.dumps(defaults.obligors.ids[obligor])} defaults with probability "
                f"{encoded[obligor][worst]:.9g} at factor index {values[worst, :-1].tolist()}, "
                f"where the model has {exact[worst]:.9g}"
            )
