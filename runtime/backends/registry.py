"""From `--backend NAME[:ARGUMENT]`, or an object, to a backend. No SDK is imported until it is asked for."""

import difflib
import importlib
from importlib.metadata import entry_points
from importlib.util import find_spec
from typing import Any

from runtime.backends.protocol import Backend, RemoteBackend, sdk_errors
from runtime.errors import InputError

ENTRY_POINTS = "tailshare.backends"

# form: (module, factory, the package that an extra installs, that extra)
_BUILT_IN = {
    "engine": ("engines", "ExactEngine", None, None),
    "sampled": ("engines", "SampledEngine", None, None),
    "aer": ("aer", "Aer", None, None),
    "qdk": ("qdk", "Qdk", "qdk", "qdk"),
    "braket": ("braket", "LocalBraket", "braket", "braket"),
    "braket:ARN": ("braket", "open_device", "braket", "braket"),
    "fake:NAME": ("fake", "open_fake", "qiskit_ibm_runtime", "ibm"),
    "ibm:NAME": ("ibm", "open_device", "qiskit_ibm_runtime", "ibm"),
}


def open_backend(choice: object, *, noise: float = 0.0, readout_noise: float = 0.0) -> Backend | RemoteBackend:
    """`choice` is a name other than "auto", a backend, or a Qiskit `BackendV2`."""
    if noise or readout_noise:
        if choice != "aer":
            raise InputError("--noise and --readout-noise apply to Aer alone. Add --backend aer, or drop them.")
        from runtime.backends.aer import Aer

        return Aer(noise, readout_noise)
    if isinstance(choice, str):
        with sdk_errors(choice, "Check its name, and for a service your account and connection."):
            choice = _by_name(choice)
    if isinstance(choice, Backend | RemoteBackend):
        return choice
    return _wrap_qiskit_backend(choice)


def _wrap_qiskit_backend(device: Any) -> Backend | RemoteBackend:
    from qiskit.providers import BackendV2

    from runtime.backends.sampler import QiskitBackend

    if not isinstance(device, BackendV2):
        raise InputError(
            f"a {type(device).__name__} is not a backend. "
            "Give a name, a Qiskit BackendV2, or an object that follows runtime.backends.Backend."
        )
    if any(kind.__name__ == "IBMBackend" for kind in type(device).__mro__):
        from runtime.backends.ibm import IbmDevice

        return IbmDevice(device, device.service)
    return QiskitBackend(device, f"qiskit:{device.name}")


def _by_name(choice: str) -> object:
    name, _, argument = choice.partition(":")
    forms = [form for form in _BUILT_IN if form.partition(":")[0] == name]
    for form in forms:
        if (":" in form) == bool(argument):
            module, factory, package, extra = _BUILT_IN[form]
            if package and find_spec(package) is None:
                raise missing_extra(f"backend {name}", extra)
            create = getattr(importlib.import_module(f"runtime.backends.{module}"), factory)
            return create(argument) if argument else create()
    if forms:
        raise InputError(f"backend {choice!r} is not written so. Use --backend {' or '.join(forms)}.")
    plugins = entry_points(group=ENTRY_POINTS)
    if name in plugins.names:
        return plugins[name].load()(argument)
    known = ["auto", *_BUILT_IN, *sorted(plugins.names)]
    guess = "".join(f" Did you mean {match}?" for match in difflib.get_close_matches(choice.lower(), known, 1))
    raise InputError(f"there is no backend {choice!r}.{guess} Choose from {', '.join(known)}.")


def missing_extra(feature: str, extra: str | None) -> InputError:
    return InputError(f'{feature} needs the {extra} extra. In Tailshare\'s checkout, run: pip install ".[{extra}]"')
