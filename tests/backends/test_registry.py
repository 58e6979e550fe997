import subprocess
import sys

import pytest
from qiskit.providers import BackendV2
from qiskit.providers.fake_provider import GenericBackendV2

from runtime.backends import BackendError, open_backend, registry
from runtime.errors import InputError

PLUGIN = """
class Echo:
    def __init__(self, argument):
        if argument == "broken":
            raise ConnectionError("no route")
        self.name = f"echo:{argument}"

    def obstacle(self, tasks, size): ...

    def sample(self, tasks): ...
"""


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ("Aer", "Did you mean aer"),
        ("", "Choose from auto, engine"),
        ("ibm", "ibm:NAME"),
        ("aer:gpu", "Use --backend aer"),
        (42, "not a backend"),
    ],
)
def test_a_wrong_choice_says_what_is_right(choice, message):
    with pytest.raises(InputError, match=message):
        open_backend(choice)


@pytest.mark.parametrize(
    ("sdk", "choice", "message"), [("qiskit_ibm_runtime", "fake:mars", "manila"), ("braket", "braket:sv1", "ARN")]
)
def test_a_wrong_device_is_refused_before_any_connection(sdk, choice, message):
    pytest.importorskip(sdk)
    with pytest.raises(InputError, match=message):
        open_backend(choice)


def test_noise_is_not_silently_dropped():
    with pytest.raises(InputError, match="--backend aer"):
        open_backend("engine", noise=0.1)


def test_a_missing_sdk_names_its_extra(monkeypatch):
    monkeypatch.setattr(registry, "find_spec", lambda _: None)
    with pytest.raises(InputError, match=r"\.\[ibm\]"):
        open_backend("fake:manila")


def test_another_package_adds_a_backend(tmp_path, monkeypatch):
    (tmp_path / "echo_backend.py").write_text(PLUGIN)
    record = tmp_path / "echo_backend-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: echo-backend\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text("[tailshare.backends]\necho = echo_backend:Echo\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert open_backend("echo:a:b").name == "echo:a:b"
    with pytest.raises(BackendError, match="no route"):
        open_backend("echo:broken")
    with pytest.raises(InputError, match="Did you mean echo"):
        open_backend("ecko")


def test_an_unknown_qiskit_provider_is_taken_to_charge():
    class Vendor(BackendV2):
        target = max_circuits = run = None
        _default_options = classmethod(lambda _: None)

    assert open_backend(Vendor(name="vendor")).paid
    assert not open_backend(GenericBackendV2(2)).paid


def test_the_command_imports_no_sdk_until_it_is_needed():
    code = "import sys, runtime.commands.run; print({'qiskit', 'braket', 'qdk', 'distributed'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
