from collections import Counter
from itertools import count
from pathlib import Path

import pytest

from runtime.backends import BackendError
from runtime.backends.protocol import Sent
from runtime.bundle import open_bundle
from runtime.errors import InputError
from runtime.run import folder as run_folder
from runtime.run import run
from runtime.tasks import Outcome
from tests.run.doubles import Killed, Service, Simulator, outcome_of


def sent(service):
    return Counter(task.id for task, _ in service.received)


def once_each(bundle):
    return Counter(job.id for job in open_bundle(bundle).manifest.jobs)


def test_nothing_is_sent_without_consent_and_the_size_is_shown(bundle):
    service, messages = Service(), []
    with pytest.raises(InputError, match=r"\d+ jobs of \d+ shots.*--yes"):
        run(bundle, backend=service, output="run", progress=messages.append)
    assert not service.received
    assert "gates a shot" in messages[0]
    run(bundle, seed=1, output="run")  # A folder that holds nothing yet is free for another backend.


def test_a_paid_backend_that_is_not_remote_needs_consent_too(bundle):
    backend = Simulator()
    backend.paid = True
    with pytest.raises(InputError, match="--yes"):
        run(bundle, backend=backend)
    assert not backend.ran


def test_a_run_killed_before_any_write_sends_each_job_once(sampling_bundle, monkeypatch):
    """Before a write is also after everything else, so this includes the moment between sending and saving the id."""
    limit = -(-max(job.shots for job in open_bundle(sampling_bundle).manifest.jobs) // 2)
    unbroken, write_json = Service(max_shots=limit), run_folder.write_json
    expected = run(sampling_bundle, backend=unbroken, seed=1, yes=True)
    assert len(unbroken.received) > len(once_each(sampling_bundle))
    for moment in count():
        service, writes = Service(max_shots=limit), iter(range(moment))

        def write_or_die(path, value, writes=writes):
            if next(writes, None) is None:
                raise Killed
            write_json(path, value)

        options = {"backend": service, "seed": 1, "yes": True, "output": f"run{moment}"}
        with monkeypatch.context() as patch:
            patch.setattr(run_folder, "write_json", write_or_die)
            try:
                run(sampling_bundle, **options)
                break
            except Killed:
                pass
        assert run(sampling_bundle, **options) == expected
        assert sent(service) == sent(unbroken)
    assert moment > 2 * len(unbroken.received)


@pytest.mark.parametrize("arrives", [False, True])
def test_a_connection_lost_while_sending(bundle, arrives):
    service = Service()

    def lose(task, token):
        if arrives:
            Service.submit(service, task, token)
        raise ConnectionError("reset")

    service.submit = lose
    with pytest.raises(BackendError, match="reset"):
        run(bundle, backend=service, seed=1, yes=True)
    del service.submit
    run(bundle, backend=service, seed=1, yes=True)
    assert sent(service) == once_each(bundle)


def test_waiting_resumes_without_consent(bundle):
    service = Service()
    service.wait = lambda *_: 1 / 0
    with pytest.raises(BackendError, match="go on waiting"):
        run(bundle, backend=service, seed=1, yes=True)
    del service.wait
    run(bundle, backend=service, seed=1)
    assert sent(service) == once_each(bundle)


def test_a_failed_job_alone_is_sent_again_and_only_with_consent(bundle):
    service = Service()
    service.failing = {"0"}
    with pytest.raises(BackendError, match=r"\(0\): too warm"):
        run(bundle, backend=service, seed=1, yes=True, output="run")
    assert len(list(Path("run/counts").iterdir())) == len(service.received) - 1
    with pytest.raises(InputError, match="1 job of"):
        run(bundle, backend=service, output="run")
    run(bundle, backend=service, yes=True, output="run")
    assert sent(service) - once_each(bundle) == {service.received[0][0].id: 1}


def saved():
    return {path.stem for path in Path("run/counts").iterdir()}


@pytest.mark.parametrize("step", ["submit", "wait", "answer"])
def test_a_job_that_is_rejected_or_cannot_be_read_blocks_no_other(sampling_bundle, step):
    service, method = Service(), "submit" if step == "submit" else "wait"

    def fail_once(task, mark):
        if task.id != "control-order":
            return getattr(Service, method)(service, task, mark)
        if step == "answer":
            return Outcome({"1": 5})
        raise KeyError("no such key")

    setattr(service, method, fail_once)
    with pytest.raises(BackendError, match="control-order"):
        run(sampling_bundle, backend=service, seed=1, yes=True, output="run")
    assert saved() == once_each(sampling_bundle).keys() - {"control-order"}
    delattr(service, method)
    run(sampling_bundle, backend=service, yes=step == "submit", output="run")
    assert sent(service) == once_each(sampling_bundle)


def test_what_is_paid_for_is_fetched_though_other_jobs_lack_consent(sampling_bundle):
    service = Service()
    service.submit = lambda task, token: Service.submit(service, task, token) if task.id == "sample-1" else 1 / 0
    service.wait = lambda *_: 1 / 0
    with pytest.raises(BackendError):
        run(sampling_bundle, backend=service, seed=1, yes=True, output="run")
    del service.wait
    with pytest.raises(InputError, match="5 jobs of"):
        run(sampling_bundle, backend=service, output="run")
    assert saved() == {"sample-1"}


def test_a_paid_backend_that_is_not_remote_goes_on_after_a_failure(sampling_bundle):
    backend = Simulator(lambda task: 1 / 0 if task.id == "sample-1" else outcome_of(task))
    backend.paid = True
    with pytest.raises(BackendError, match="sample-1"):
        run(sampling_bundle, backend=backend, seed=1, yes=True, output="run")
    assert len(saved()) == 5


@pytest.mark.parametrize(("chance", "words"), [(1e-30, "next to no chance"), (0.9, "clean at most 90%")])
def test_the_preview_counts_the_gates_as_sent_and_gives_the_chance_of_a_clean_shot(sampling_bundle, chance, words):
    service, messages = Service(), []
    service.sent = lambda _: Sent(37_974, 12_000, chance)
    with pytest.raises(InputError, match=f"37,974 gates.*{words}"):
        run(sampling_bundle, backend=service, progress=messages.append)
    assert "37,974 gates a shot" in messages[0]
    assert not service.received


def test_a_job_is_split_by_its_own_limit_on_shots(sampling_bundle):
    service = Service()
    service.most_shots = lambda task: 50 if task.id == "control-order" else 10**6
    run(sampling_bundle, backend=service, seed=1, yes=True)
    assert sent(service) - once_each(sampling_bundle) == {"control-order~1": 1, "control-order~2": 1}


def test_a_devices_minimum_of_shots_is_met_and_counted(bundle):
    result = run(bundle, backend=Service(min_shots=100), seed=1, yes=True)
    assert result.queries["shots"] == 100 * len(once_each(bundle))


def test_dask_never_gets_a_paid_job(bundle):
    with pytest.raises(InputError, match="Drop --scheduler"):
        run(bundle, backend=Service(), yes=True, scheduler="unused")
