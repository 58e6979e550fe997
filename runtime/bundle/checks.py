"""Hold a manifest against its schema, and its parts against each other."""

import json
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from importlib.resources import files
from typing import Any

from runtime.bundle.manifest import Manifest, Multivariate, Search
from runtime.bundle.paths import is_safe_name, is_safe_path
from runtime.bundle.sampling_checks import sampled_bits, sampling_disagreements
from runtime.support.strict_json import brief

_CAUSES = {
    "type": "must be of type {rule}, not {value}",
    "enum": "must be one of {rule}, not {value}",
    "minimum": "is {value}, below the limit of {rule}",
    "maximum": "is {value}, above the limit of {rule}",
    "exclusiveMinimum": "is {value}, and must be above {rule}",
    "exclusiveMaximum": "is {value}, and must be below {rule}",
    **dict.fromkeys(["minItems", "minProperties"], "is empty"),
    **dict.fromkeys(["maxItems", "maxProperties", "maxLength"], "is longer than the limit of {rule}"),
}
_PATTERN_NAMES = {"id": "safe as a file name", "hash": "a SHA-256 hash", "path": "a plain path inside the bundle"}


def manifest_fault(data: Any) -> str | None:
    """The first thing wrong with a manifest's JSON, in words, or None."""
    error = next(_validator().iter_errors(data), None)
    return _describe(error) if error else next(_disagreements(Manifest.from_json(data)), None)


@cache
def _validator() -> Any:
    from jsonschema import Draft202012Validator as Base
    from jsonschema.validators import extend

    def items(validator: Any, schema: Any, instance: Any, parent: Mapping[str, Any]) -> Iterator[Any]:
        if isinstance(instance, list):
            is_bulk = parent["maxItems"] >= 1_000_000
            for index in _extremes(instance) if is_bulk else range(len(instance)):
                yield from validator.descend(instance[index], schema, path=index)

    # The standard counts 2.0 as an integer, but `range` does not.
    types = Base.TYPE_CHECKER.redefine("integer", lambda _checker, value: type(value) is int)
    schema = json.loads((files("runtime") / "manifest.schema.json").read_text(encoding="utf-8"))
    return extend(Base, {"items": items}, type_checker=types)(schema)


def _extremes(items: list[Any]) -> list[int]:
    """The indices of one item of each shape, and of those that hold the least and the greatest of each number.

    The schema's bulk lists limit only types and ranges, so they are valid exactly if these few items are.
    """
    shapes: dict[object, list[int]] = {}
    for index, item in enumerate(items):
        shape = (*item, *map(type, item.values())) if type(item) is dict else type(item)
        shapes.setdefault(shape, []).append(index)
    chosen = set()
    for indices in shapes.values():
        chosen.add(indices[0])
        rows = [items[index] for index in indices]
        for column in [[row[key] for row in rows] for key in rows[0]] if type(rows[0]) is dict else [rows]:
            if type(column[0]) in (int, float):
                chosen |= {indices[column.index(extreme(column))] for extreme in (min, max)}
    return sorted(chosen)


def _describe(error: Any) -> str:
    steps, rule, value = list(error.absolute_path), error.validator_value, error.instance
    place = "".join(f".{step}" if str(step).isidentifier() else f"[{brief(step)}]" for step in steps)
    place = place.lstrip(".") or "the manifest"
    if error.validator == "required":
        return f"{place} lacks the key {brief(next(key for key in rule if key not in value))}"
    if error.validator == "additionalProperties":
        return f"{place} has the unknown key {brief(min(value.keys() - error.schema['properties'].keys()))}"
    if error.validator == "pattern":
        kind = "hash" if steps[0] == "files" and steps[1:] else "id" if steps[2:] == ["id"] else "path"
        return f"{place} holds {brief(value)}, which is not {_PATTERN_NAMES[kind]}"
    cause = _CAUSES.get(error.validator, "cannot be {value}")
    return f"{place} {cause.format(rule=f'{rule:,}' if isinstance(rule, int) else rule, value=brief(value))}"


def _disagreements(manifest: Manifest) -> Iterator[str]:
    yield from (
        f"the file {brief(name)} is not {_PATTERN_NAMES['path']}" for name in manifest.files if not is_safe_path(name)
    )
    yield from (
        f"the job id {brief(job.id)} is not {_PATTERN_NAMES['id']}" for job in manifest.jobs if not is_safe_name(job.id)
    )
    # Names that differ only in case are one file on Windows and macOS.
    yield from _repeats("file", (name.lower() for name in manifest.files))
    yield from _repeats("job id", (job.id.lower() for job in manifest.jobs))
    yield from _repeats("group", (group.name for group in manifest.groups))
    for name in manifest.programs:
        if name not in manifest.files:
            yield f"the program {name} is not listed under files"
    yield from _unlisted("jobs", (job.program for job in manifest.jobs), manifest)
    is_search = isinstance(manifest.decoding, Search)
    if is_search != (manifest.measure == "var"):
        yield f"the measure {manifest.measure} cannot be decoded as {manifest.decoding.kind}"
    if is_search != (manifest.threshold is None):
        yield f"the threshold must be {'null' if is_search else 'an amount'} for the measure {manifest.measure}"
    yield from _decoding_disagreements(manifest)


def _decoding_disagreements(manifest: Manifest) -> Iterator[str]:
    decoding, run = manifest.decoding, {job.program for job in manifest.jobs}
    if isinstance(decoding, Multivariate):
        bits, decoded = len(manifest.groups) * decoding.grid_bits + 1, [item.program for item in decoding.rounds]
        yield from _unlisted("decoding.rounds", decoded, manifest)
        yield from _repeats("round's program", decoded)
        for index, item in enumerate(decoding.rounds):
            if {value is None for value in (item.blur, item.total_bias, item.total_blur)} != {decoding.taper is None}:
                yield f"decoding.rounds[{index}] must state its blurs and total bias exactly where there is a taper"
        yield from (f"no job runs the round {name}" for name in decoded if name not in run)
    elif isinstance(decoding, Search):
        bits, decoded = 1, [stage.program for stage in decoding.stages]
        yield from _unlisted("decoding.stages", decoded, manifest)
        if (tiers := list(decoding.tiers)) and (tiers != sorted(set(tiers)) or tiers[-1] != len(decoded)):
            yield "decoding.tiers must rise, and end at the number of stages"
    else:
        bits, decoded = sampled_bits(decoding), sorted(run)
        yield from sampling_disagreements(manifest, decoding)
    yield from (f"a job runs {name}, which the decoding does not use" for name in sorted(run.difference(decoded)))
    for name in decoded:
        if (info := manifest.programs[name]).bits != bits:
            yield f"the program {name} has {info.bits:,} bits, and the decoding reads {bits:,}"


def _unlisted(place: str, programs: Iterable[str], manifest: Manifest) -> Iterator[str]:
    for index, name in enumerate(programs):
        if name not in manifest.programs:
            yield f"{place}[{index}] names {brief(name)}, which is not listed under programs"


def _repeats(kind: str, names: Iterable[str]) -> Iterator[str]:
    seen = set()
    for name in names:
        if name in seen:
            yield f"the {kind} {brief(name)} appears twice"
        seen.add(name)
