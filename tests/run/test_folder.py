import json
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from compiler.build import build
from runtime.bundle import open_bundle
from runtime.errors import InputError
from runtime.run import run
from runtime.run.folder import RunFolder, load_result, open_run_folder, save_result
from tests.books import two_loans
from tests.run.doubles import ENVIRONMENT, Simulator, snapshot

KILLED_AFTER_THREE_JOBS = """
import os, signal, sys
from runtime.run import run
run(sys.argv[1], progress=lambda message: message.startswith("[3/") and os.kill(os.getpid(), signal.SIGKILL))
"""


@pytest.fixture(scope="module")
def finished(bundle, tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    run(bundle, seed=1, output=folder)
    return folder


@pytest.fixture
def folder(finished):
    return shutil.copytree(finished, Path("run"))


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs SIGKILL")
def test_a_killed_run_resumes_with_its_drawn_seed_and_repeats_nothing(bundle):
    process = subprocess.run([sys.executable, "-c", KILLED_AFTER_THREE_JOBS, bundle], env=ENVIRONMENT)
    assert process.returncode == -signal.SIGKILL
    (folder,) = Path("runs").iterdir()
    with pytest.raises(InputError, match="unfinished"):
        load_result(folder)
    (folder / "counts" / ".job.json.0a0a0a0a.part").write_text('{"cou')
    seed, messages = json.loads((folder / "run.json").read_text())["seed"], []
    resumed = run(bundle, progress=messages.append)
    assert sum(message.startswith("[") for message in messages) == len(open_bundle(bundle).manifest.jobs) - 3
    assert resumed == load_result(folder) == run(bundle, seed=seed, output="unbroken")


def test_another_seed_or_a_rebuild_gets_a_folder_of_its_own():
    build(two_loans(), "book")
    first, again, other = (run("book", seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    build(two_loans(), "book", epsilon=0.1)
    assert run("book", seed=1).epsilon == 0.1
    assert len(list(Path("runs").glob("book-engine-*"))) == 3


def test_two_objects_of_one_name_do_not_share_a_default_folder(sampling_bundle):
    backends = Simulator(), Simulator()
    for backend in backends:
        run(sampling_bundle, backend=backend, seed=1)
    assert backends[0].ran == backends[1].ran != []


def test_a_folder_of_another_run_is_left_as_it_is(bundle, sampling_bundle, folder):
    before = snapshot(folder)
    for source, options, message in [
        (sampling_bundle, {"seed": 1}, "another bundle"),
        (bundle, {"seed": 2}, "seed 1, not 2"),
        (bundle, {"seed": 1, "backend": Simulator()}, "backend engine, not simulator"),
    ]:
        with pytest.raises(InputError, match=message):
            run(source, output=folder, **options)
    with pytest.raises(InputError, match="-o"):
        save_result(folder, open_bundle(bundle), {}, load_result(folder))
    assert snapshot(folder) == before


def test_other_places_are_not_written_to(bundle):
    Path("mine").mkdir()
    Path("mine/result.json").write_text("mine")
    for output, message in [("mine", "other files"), ("mine/result.json", "is a file"), (bundle / "run", "inside")]:
        with pytest.raises(InputError, match=message):
            run(bundle, output=output)
    assert snapshot("mine") == {Path("result.json"): b"mine"}


def test_one_run_at_a_time(bundle):
    with open_run_folder("run", open_bundle(bundle), "engine", 1), pytest.raises(InputError, match="in use"):
        run(bundle, seed=1, output="run")


@pytest.mark.parametrize("text", ["", '{"counts": {"01', "[]", '{"counts": {"0": 1}}', '{"counts": {}}', "[" * 10**5])
def test_damaged_counts_are_named_and_can_be_repeated(bundle, finished, folder, text):
    file = min((folder / "counts").iterdir())
    file.write_text(text)
    with pytest.raises(InputError, match=f"{file.name} is damaged.*Delete it"):
        run(bundle, output=folder)
    file.unlink()
    run(bundle, output=folder)
    assert snapshot(folder) == snapshot(finished)


def test_a_new_collection_replaces_the_old_one(bundle, finished):
    opened, result = open_bundle(bundle), replace(load_result(finished), backend="vendor", figures={"extra": 1.5})
    outcomes = RunFolder(finished, 1).outcomes()
    fewer = dict(list(outcomes.items())[1:])
    for collected in (outcomes, fewer):
        save_result("collected", opened, collected, result)
        assert RunFolder(Path("collected"), 0).outcomes() == collected
    assert load_result("collected") == result


def test_loading_says_what_is_wrong(bundle, folder):
    for path, message in [("absent", "does not exist"), (bundle, "not a run folder")]:
        with pytest.raises(InputError, match=message):
            load_result(path)
    (folder / "result.json").write_text('{"format": 3}')
    with pytest.raises(InputError, match="format 3"):
        load_result(folder)


@given(data=st.data(), junk=st.sampled_from([None, True, -1, 0, 1e-300, 10**400, float("nan"), "x", [], [1], {}]))
def test_a_result_with_any_value_replaced_is_refused_or_printable(finished, tmp_path_factory, data, junk):
    holder = record = json.loads((finished / "result.json").read_text())
    while True:
        key = data.draw(st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder))))
        if not (isinstance(holder[key], dict | list) and holder[key] and data.draw(st.booleans())):
            break
        holder = holder[key]
    holder[key] = junk
    file = tmp_path_factory.mktemp("edited") / "result.json"
    file.write_text(json.dumps(record))
    with suppress(InputError):
        load_result(file.parent).to_text()


def test_only_expected_shortfall_takes_format_2(folder):
    book = {key: value for key, value in two_loans().items() if key != "threshold"}
    result = run(build(book, "es", measure="es", confidence=0.8, estimator="sampling"), seed=1, output="shortfall")
    for path, wanted in ((folder, 1), (Path("shortfall"), 2)):
        assert {json.loads((path / name).read_text())["format"] for name in ("run.json", "result.json")} == {wanted}
    assert load_result("shortfall") == result
