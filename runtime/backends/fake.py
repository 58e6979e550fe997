"""IBM's noisy models of its devices, on Aer."""

import copy
import warnings
from functools import lru_cache
from typing import Any

from qiskit_aer.noise import NoiseModel
from qiskit_aer.noise.device import basic_device_gate_errors, basic_device_readout_errors
from qiskit_ibm_runtime import fake_provider

from runtime.backends.aer import simulate
from runtime.backends.sampler import QiskitBackend, active_qubits
from runtime.errors import InputError
from runtime.tasks import Counts, Task, task_seed


class FakeDevice(QiskitBackend):
    def noise_model(self, circuit: Any) -> Any:
        """The device's own model, on just the qubits in use: for 156 qubits, the whole takes half a minute."""
        return _noise_model(self._device, frozenset(active_qubits(circuit)))

    def _counts(self, task: Task) -> Counts:
        circuit = self.transpiler.circuit(task)
        result = simulate(circuit, task.shots, noise_model=self.noise_model(circuit), seed_simulator=task_seed(task))
        return dict(result.get_counts())


@lru_cache(maxsize=8)
def _noise_model(device: Any, qubits: frozenset[int]) -> Any:
    model, properties = NoiseModel(basis_gates=device.configuration().basis_gates), copy.copy(device.properties())
    if properties is None:
        return model
    properties.gates = [gate for gate in properties.gates if qubits >= set(gate.qubits)]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="qiskit_aer.noise.device.models")  # of T2 above 2 T1
        for name, on_qubits, error in basic_device_gate_errors(properties):
            model.add_quantum_error(error, name, on_qubits)
    for on_qubits, error in basic_device_readout_errors(properties):
        if qubits >= set(on_qubits):
            model.add_readout_error(error, on_qubits)
    return model


def open_fake(name: str) -> FakeDevice:
    models = {
        model.backend_name.removeprefix("fake_"): model
        for model in vars(fake_provider).values()
        if isinstance(getattr(model, "backend_name", None), str)
    }
    short = name.lower().removeprefix("fake_")
    if short not in models:
        raise InputError(f"there is no fake device {name!r}. Choose from {', '.join(sorted(models))}.")
    return FakeDevice(models[short](), f"fake:{short}")
