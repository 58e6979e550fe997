"""What `manifest.json` says: the jobs to run and how to read their bits. It holds no risk figure to be estimated."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

FORMAT = 2  # Format 1 is read as it stands: it lacks only fields that have defaults.


@dataclass(frozen=True)
class Job:
    id: str  # safe as a file name
    program: str  # a path inside the bundle
    inputs: Mapping[str, float]
    shots: int


@dataclass(frozen=True)
class Group:
    name: str
    exposure: float  # its contribution lies between 0 and this


@dataclass(frozen=True)
class ModelError:
    """How far the figures that the programs encode can lie from those that the intervals refer to, as amounts."""

    each: float = 0.0  # for any one contribution, or for VaR
    total: float = 0.0  # for the contributions' sum
    continuous: bool = False  # whether the intervals refer to the continuous model, and not to the discretised one


@dataclass(frozen=True)
class ProgramInfo:
    qubits: int
    bits: int
    gates: int  # standard gates per shot, once unrolled
    u_p: int  # calls per shot to the amplified oracle
    u_tail: int  # calls per shot to the tail oracle


@dataclass(frozen=True)
class Round:
    program: str
    gain: float  # t: radians of phase across a grid per unit of currency
    bias: float  # the most by which the planner expects this round's mean outcome to be off, as an amount
    # On wide grids only: the scatter that the non-linear phase may add, in steps; and both figures for the groups' sum.
    blur: float | None = None
    total_bias: float | None = None
    total_blur: float | None = None


@dataclass(frozen=True)
class Multivariate:
    """Group K's outcome is bits K * grid_bits and up, lowest first. The last bit is the flag."""

    grid_bits: int
    rounds: tuple[Round, ...]
    failure: float = 2**-8  # the most that amplification leaves on flag = 0
    kind: Literal["multivariate"] = "multivariate"
    taper: float | None = None  # of wide grids, where the flag says that the shot came back clean; None for sine grids


MOST_CORRECTED_BITS = 10  # besides the flag: the correction for noise lists every outcome


@dataclass(frozen=True)
class Control:
    """A job with one possible outcome."""

    job: str
    ones: tuple[int, ...]  # the bits that are 1


@dataclass(frozen=True)
class Sampling:
    """Term k adds bit_units[k] to group bit_groups[k] where its bit is 1. The last bit, the flag, marks
    low <= loss <= high."""

    bit_groups: tuple[int, ...]
    bit_units: tuple[int, ...]
    low: int
    high: int | None
    probability: float  # a lower bound on Pr(flag)
    kind: Literal["sampling"] = "sampling"
    most_probability: float | None = None  # an upper bound
    bit_places: tuple[int, ...] = ()  # each term's bit; without them, term k reads bit k
    tie: bool = False  # a loss of exactly `low` is then marked only where the bit before the flag is 1
    order_control: Control | None = None
    noise_controls: tuple[Control, ...] = ()  # in pairs whose outcomes are opposite, but for the flag
    leverage: float = 0.0  # the share of its exposure by which errors on the factors can move a group, per unit of rate
    unchecked: float = 1.0  # the faults that the flag cannot show, for each that it does

    @property
    def controls(self) -> tuple[Control, ...]:
        return (*([self.order_control] if self.order_control else []), *self.noise_controls)


@dataclass(frozen=True)
class Stage:
    program: str
    iterations: int  # Grover iterations before the flag is measured
    shots: int


@dataclass(frozen=True)
class Search:
    """The stages are run in order at each threshold that the search visits. The one bit is the flag."""

    confidence: float
    tail_error: float  # as a share of 1 - confidence
    total_units: int
    threshold_bits: int
    stages: tuple[Stage, ...]
    expected_loss: float  # classical, and needs no VaR
    relative_epsilon: bool = False  # the manifest's epsilon is then a share of the VaR to be found
    kind: Literal["search"] = "search"
    tiers: tuple[int, ...] = ()  # rising numbers of stages at which a threshold may stop; in format 1 it runs them all


Decoding = Multivariate | Sampling | Search


@dataclass(frozen=True)
class Manifest:
    version: str  # of the compiler
    measure: Literal["cvar", "var", "var-contributions", "es"]
    epsilon: float
    delta: float
    loss_unit: float
    threshold: float | None  # v; None where v is the thing to find
    groups: tuple[Group, ...]
    settings: Mapping[str, Any]  # as given or chosen; for reviewers. The runtime only repeats the confidence
    plan: Mapping[str, Any]  # the planner's choices, for reviewers
    approximations: tuple[str, ...]
    decoding: Decoding
    programs: Mapping[str, ProgramInfo]
    jobs: tuple[Job, ...]  # for a search, its first batch
    queries: Mapping[str, int]  # "u_p" and "u_tail" over all shots; for a search, the most it can need
    files: Mapping[str, str]  # path: SHA-256 in hex
    model_error: ModelError = ModelError()
    warnings: tuple[str, ...] = ()  # from the build, for every result to repeat
    portfolio: Mapping[str, Any] = field(default_factory=dict)  # what was read, to reconcile with; never exported

    def to_json(self) -> dict[str, Any]:
        return {"format": FORMAT, **asdict(self)}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Manifest":
        """Rebuild a manifest from JSON that has passed the schema."""
        fields = {key: value for key, value in data.items() if key != "format"}
        fields.update(
            groups=tuple(Group(**group) for group in data["groups"]),
            approximations=tuple(data["approximations"]),
            model_error=ModelError(**data.get("model_error", {})),
            warnings=tuple(data.get("warnings", ())),
            decoding=_decoding(data["decoding"]),
            programs={path: ProgramInfo(**info) for path, info in data["programs"].items()},
            jobs=tuple(Job(**job) for job in data["jobs"]),
        )
        return cls(**fields)


def _decoding(data: Mapping[str, Any]) -> Decoding:
    fields: dict[str, Any] = {key: tuple(value) if isinstance(value, list) else value for key, value in data.items()}
    if data["kind"] == "multivariate":
        fields["rounds"] = tuple(Round(**item) for item in data["rounds"])
        return Multivariate(**fields)
    if data["kind"] == "search":
        fields["stages"] = tuple(Stage(**item) for item in data["stages"])
        return Search(**fields)
    order = data.get("order_control")
    fields["order_control"] = order and Control(order["job"], tuple(order["ones"]))
    fields["noise_controls"] = tuple(
        Control(item["job"], tuple(item["ones"])) for item in data.get("noise_controls", ())
    )
    return Sampling(**fields)
