import json
import os
import shutil
from functools import reduce
from importlib.resources import files
from operator import getitem

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from runtime.bundle import checks as manifest_checks
from runtime.bundle import open_bundle
from runtime.bundle.manifest import Manifest
from runtime.bundle.reader import MAX_FILE_BYTES
from runtime.errors import InputError
from runtime.support.strict_json import MAX_JSON_BYTES
from tests.bundle.samples import FILES, KINDS, PROGRAM, edit_manifest, manifest, write

SCHEMA = json.loads((files("runtime") / "manifest.schema.json").read_text())
STANDARD = jsonschema.Draft202012Validator(SCHEMA)
DELETE = object()


@pytest.fixture
def folder(tmp_path):
    return write(tmp_path / "bundle")


def put(data, place, value):
    parent = reduce(getitem, place[:-1], data)
    if value is DELETE:
        del parent[place[-1]]
    else:
        parent[place[-1]] = value


@pytest.mark.parametrize("kind", KINDS)
def test_a_written_bundle_opens_and_fits_the_published_schema(tmp_path, kind):
    bundle = open_bundle(write(tmp_path, kind=kind))
    assert bundle.manifest == manifest(bundle.manifest.files, kind)
    assert bundle.read(PROGRAM) == FILES[PROGRAM]
    STANDARD.check_schema(SCHEMA)
    STANDARD.validate(json.loads((tmp_path / "manifest.json").read_text()))


@pytest.mark.parametrize(
    ("kind", "place", "value", "message"),
    [
        ("multivariate", ["format"], 3, "format 3.*Upgrade"),
        ("multivariate", ["format"], True, "format must be of type integer"),
        ("multivariate", ["jobs"], DELETE, "lacks the key 'jobs'"),
        ("multivariate", ["jobs"], [], "jobs is empty"),
        ("multivariate", ["job"], [], "unknown key 'job'"),
        ("multivariate", ["epsilon"], float("nan"), "NaN is not a finite"),
        ("multivariate", ["delta"], 1, "delta is 1, and must be below 1"),
        ("multivariate", ["threshold"], None, "threshold must be an amount"),
        ("multivariate", ["measure"], "var", "cannot be decoded as multivariate"),
        ("multivariate", ["files", "../secret"], "0" * 64, "'../secret', which is not a plain path"),
        ("multivariate", ["files", "/tmp/x"], "0" * 64, "'/tmp/x', which is not a plain path"),
        ("multivariate", ["files", "C:\\x"], "0" * 64, "not a plain path"),
        ("multivariate", ["files", "x\n"], "0" * 64, "not a plain path"),
        ("multivariate", ["files", "oracles/TAIL.qasm"], "0" * 64, "appears twice"),
        ("multivariate", ["files", PROGRAM], "0", "not a SHA-256"),
        ("multivariate", ["files", PROGRAM], DELETE, "not listed under files"),
        ("multivariate", ["jobs", 1, "id"], "../up", r"jobs\[1\].id .* not safe as a file name"),
        ("multivariate", ["jobs", 1, "id"], "NUL", "'NUL' is not safe"),
        ("multivariate", ["jobs", 1, "id"], "A", "job id 'a' appears twice"),
        ("multivariate", ["jobs", 1, "shots"], 10**13, r"jobs\[1\].shots .* limit of 1,000,000,000,000"),
        ("multivariate", ["jobs", 1, "shots"], 4.0, "shots must be of type integer"),
        ("multivariate", ["jobs", 1, "inputs", "shift"], 10**400, "shift .* above the limit"),
        ("multivariate", ["jobs", 1, "program"], "oracles/tail.qasm", r"jobs\[1\] names 'oracles/tail.qasm'"),
        ("multivariate", ["groups", 1, "name"], "g0", "group 'g0' appears twice"),
        ("multivariate", ["groups", 1], DELETE, "has 7 bits, and the decoding reads 4"),
        ("multivariate", ["decoding", "grid_bits"], 40, "grid_bits is 40, above"),
        ("multivariate", ["decoding", "rounds", 0, "program"], "x", r"rounds\[0\] names 'x'"),
        ("multivariate", ["decoding", "rounds", 0, "gain"], 0, "gain is 0, below"),
        ("multivariate", ["programs", PROGRAM, "u_p"], 10**20, "u_p .* above the limit"),
        ("multivariate", ["plan", "deep"], reduce(lambda inner, _: [inner], range(40), 0), "nests deeper"),
        ("sampling", ["decoding", "bit_units"], [1, 2], "differ in length"),
        ("sampling", ["decoding", "bit_groups", 1], 2, "names group 2"),
        ("sampling", ["decoding", "high"], 2, "high is below"),
        ("sampling", ["programs", PROGRAM, "bits"], 5, "has 5 bits, and the decoding reads 4"),
        ("search", ["decoding", "stages", 0, "program"], "x", r"stages\[0\] names 'x'"),
        ("search", ["decoding", "stages", 0, "iterations"], 10**10, "iterations .* above the limit"),
        ("search", ["threshold"], 3, "threshold must be null"),
    ],
)
def test_a_bad_manifest_is_refused_by_name(tmp_path, kind, place, value, message):
    edit_manifest(write(tmp_path, kind=kind), lambda data: put(data, place, value))
    with pytest.raises(InputError, match=rf"manifest\.json: .*{message}"):
        open_bundle(tmp_path, check_hashes=False)


@pytest.mark.parametrize(
    ("raw", "message"),
    [
        (b'{\n"format": 1,\n<<<<<<< HEAD', "line 3"),
        (b"\x89PNG\xff", "not JSON text"),
        (b"[" * 100_000, "nests deeper"),
        (b"1" * 5000, "too many digits"),
        (b'{"epsilon": 1e999}', "1e999 is not a finite"),
        (b'{"delta": 0.1, "delta": 0.2}', "'delta' appears twice"),
        (b"[]", "must be of type object"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damaged_json_is_refused(folder, raw, message):
    (folder / "manifest.json").write_bytes(raw)
    with pytest.raises(InputError, match=message):
        open_bundle(folder)


@pytest.mark.parametrize(("name", "message"), [("none", "not exist"), ("oracles", "no manifest"), (PROGRAM, "a file")])
def test_what_is_not_a_bundle_is_refused(folder, name, message):
    with pytest.raises(InputError, match=message):
        open_bundle(folder / name)


def test_an_edited_file_opens_only_for_review(folder):
    opened = open_bundle(folder)
    (folder / PROGRAM).write_bytes(b"// main\r\n")
    with pytest.raises(InputError, match=r"main\.qasm: .* edited or damaged.*CRLF"):
        open_bundle(folder)
    with pytest.raises(InputError, match="changed after the bundle was opened"):
        opened.read(PROGRAM)
    assert open_bundle(folder, check_hashes=False).read(PROGRAM) == "// main\n"
    (folder / PROGRAM).write_bytes(b"//\n\xff")
    with pytest.raises(InputError, match="line 2: this is not UTF-8"):
        open_bundle(folder, check_hashes=False).read(PROGRAM)


def test_only_listed_files_are_read(folder):
    with pytest.raises(InputError, match="lists no file"):
        open_bundle(folder).read("../bundle/manifest.json")


@pytest.mark.parametrize("name", ["manifest.json", "programs", PROGRAM])
def test_a_link_is_refused_though_its_hash_is_right(folder, tmp_path, name):
    shutil.move(folder / name, tmp_path / "outside")
    (folder / name).symlink_to(tmp_path / "outside")
    with pytest.raises(InputError, match="symbolic link"):
        open_bundle(folder)


def test_the_bundle_itself_may_be_reached_by_a_link(folder, tmp_path):
    (tmp_path / "latest").symlink_to(folder)
    assert open_bundle(tmp_path / "latest").digest == open_bundle(folder).digest


@pytest.mark.skipif(os.name == "nt", reason="needs pipes and sparse files")
@pytest.mark.parametrize(("name", "limit"), [("manifest.json", MAX_JSON_BYTES), (PROGRAM, MAX_FILE_BYTES)])
def test_huge_missing_and_endless_files_are_refused_unread(folder, name, limit):
    os.truncate(folder / name, limit + 1)
    with pytest.raises(InputError, match="over the limit"):
        open_bundle(folder)
    (folder / name).unlink()
    with pytest.raises(InputError, match=r"missing|no manifest"):
        open_bundle(folder, check_hashes=False)
    os.mkfifo(folder / name)
    with pytest.raises(InputError, match="not a regular file"):
        open_bundle(folder)


SCALARS = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5)
NEAR_MISSES = st.sampled_from([0, 1, -1, 2.0, 10**30, 1e101, PROGRAM, "search", "sampling", "var", "..", [], {}])
VALUES = st.recursive(
    SCALARS | NEAR_MISSES,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=3,
)


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield (key,)
        yield from ((key, *rest) for rest in places(value[key]))


@pytest.mark.parametrize("kind", KINDS)
def test_any_changed_value_is_refused_or_valid(tmp_path, kind):
    path = write(tmp_path, kind=kind) / "manifest.json"
    original = path.read_text()

    @settings(max_examples=150)
    @given(st.sampled_from(list(places(json.loads(original)))), st.just(DELETE) | NEAR_MISSES | VALUES)
    def check(place, value):
        data = json.loads(original)
        put(data, place, value)
        path.write_text(json.dumps(data))
        try:
            bundle = open_bundle(tmp_path)
        except InputError as error:
            assert len(str(error)) < len(str(tmp_path)) + 400
        else:
            STANDARD.validate(data)
            assert bundle.manifest == Manifest.from_json(data)
            assert all(bundle.read(job.program) for job in bundle.manifest.jobs)

    check()


def test_any_damaged_bytes_are_refused_or_valid(folder):
    original = (folder / "manifest.json").read_bytes()

    @settings(max_examples=150)
    @given(st.integers(0, len(original)), st.integers(0, 20), st.binary(max_size=4))
    def check(start, length, patch):
        raw = original[:start] + patch + original[start + length :]
        (folder / "manifest.json").write_bytes(raw)
        try:
            open_bundle(folder)
        except InputError:
            return
        STANDARD.validate(json.loads(raw))

    check()


@pytest.mark.parametrize("bad", [-1, 10**101, 1e101, -0.5, True, None, "1", [1]])
def test_one_bad_item_in_a_long_list_is_found_without_visiting_each(bad):
    data = json.loads(json.dumps(manifest(dict.fromkeys(FILES, "0" * 64), "sampling").to_json()))
    data["groups"] = [{"name": str(k), "exposure": [k, k / 2][k % 2]} for k in range(2000)]
    assert manifest_checks.manifest_fault(data) is None
    assert len(manifest_checks._extremes(data["groups"])) == 4
    data["groups"][1234]["exposure"] = bad
    assert manifest_checks.manifest_fault(data).startswith("groups[1234].exposure")
    data["groups"][1234]["exposure"] = 1
    data["decoding"]["bit_units"] = [*range(500), bad, *range(500)]
    assert manifest_checks.manifest_fault(data).startswith("decoding.bit_units[500]")
