"""A Braket device's error rate, from whichever of its schemas it reports in."""

from typing import Any


def best_two_qubit_fidelity(properties: Any) -> float | None:
    standard, provider = getattr(properties, "standardized", None), getattr(properties, "provider", None)
    pairs = (getattr(standard, "twoQubitProperties", None) or {}).values()  # versions 1 and 2, by pair of qubits
    found = [
        entry.fidelity for place in (*pairs, standard) for entry in getattr(place, "twoQubitGateFidelity", None) or ()
    ]
    if mean := (getattr(provider, "fidelity", None) or {}).get("2Q", {}).get("mean"):  # IonQ's own
        found.append(mean)
    return max(found, default=None)
