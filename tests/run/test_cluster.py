import socket
import subprocess
import sys
from dataclasses import replace
from functools import partial

import pytest

from runtime import engine
from runtime.errors import InputError
from runtime.run import cluster, run
from runtime.run.folder import load_result
from tests.run.doubles import ENVIRONMENT, DiesOnce, die_once

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def address():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as local:
        yield local.scheduler_address


def test_jobs_give_the_same_result_on_a_cluster(bundle, address):
    assert run(bundle, seed=1, scheduler=address, output="there") == run(bundle, seed=1, output="here")


def test_a_job_survives_its_worker(bundle, address, tmp_path):
    result = run(bundle, backend=DiesOnce(tmp_path / "died"), seed=1, scheduler=address)
    assert (tmp_path / "died").exists()
    assert replace(result, backend="engine") == run(bundle, seed=1)


def test_the_sampled_engines_chunks_survive_their_worker(bundle, address, tmp_path, monkeypatch):
    # In a process of its own, as the engine would otherwise reuse these paths.
    command = [sys.executable, "-m", "runtime", "run", bundle, "--backend", "sampled", "--seed", "77", "-o", "here"]
    subprocess.run(command, env=ENVIRONMENT, check=True)
    sample_paths = engine.sample_paths

    def with_a_death(tasks, mapper, progress):
        die = partial(die_once, tmp_path / "died")
        return sample_paths(tasks, lambda function, items: mapper(lambda item: die(function(item)), items), progress)

    monkeypatch.setattr(engine, "sample_paths", with_a_death)
    assert run(bundle, backend="sampled", seed=77, scheduler=address, output="there") == load_result("here")
    assert (tmp_path / "died").exists()


def test_workers_with_another_version_are_refused(bundle, address, monkeypatch):
    monkeypatch.setattr(cluster, "__version__", "99")
    with pytest.raises(InputError, match="Install tailshare 99"):
        run(bundle, scheduler=address)


def test_a_scheduler_that_does_not_answer_is_named(bundle, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            run(bundle, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")


@pytest.mark.parametrize("malformed", ["", "nothing://x", "127.0.0.1"])
def test_a_malformed_address_is_refused(bundle, malformed):
    with pytest.raises(InputError, match="Give the address"):
        run(bundle, scheduler=malformed)
