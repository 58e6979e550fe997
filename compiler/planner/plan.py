"""A plan for the multivariate estimator, on either kind of grid. Amounts are in loss units."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from compiler.planner.amplification import Amplification, amplification_from_json
from compiler.planner.patterns import Stages, net_multiple, step_count


@dataclass(frozen=True)
class RoundPlan:
    gain: float  # t
    stages: Stages
    shots: int
    bias: float
    # On wide grids only. Blurs are in steps of the grid.
    blur: float | None = None
    total_bias: float | None = None
    total_blur: float | None = None

    @property
    def step_size(self) -> float:
        """Lambda."""
        return self.gain / net_multiple(self.stages)

    @property
    def steps(self) -> int:
        return step_count(self.stages)

    @property
    def u_p(self) -> int:
        """A shot on wide grids also undoes U_P at its end."""
        return self.shots * (2 * self.steps + 1 + (self.blur is not None))


@dataclass(frozen=True)
class EstimatorPlan:
    amplification: Amplification
    grid_bits: int
    rounds: tuple[RoundPlan, ...]
    taper: float | None = None  # of wide, Kaiser-shaped grids; None for sine-shaped ones

    @property
    def u_p(self) -> int:
        return sum(round_.u_p for round_ in self.rounds)

    @property
    def u_tail(self) -> int:
        return self.u_p * self.amplification.length

    def to_json(self) -> dict[str, Any]:
        """The manifest's `plan`."""
        rounds = [{"order": len(r.stages), "steps": r.steps, **_given(asdict(r))} for r in self.rounds]
        grids = _given({"grid_bits": self.grid_bits, "taper": self.taper})
        return {"amplification": self.amplification.to_json(), **grids, "rounds": rounds}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "EstimatorPlan":
        """From a manifest of format 2 or later. Raises KeyError, TypeError or ValueError if it states no plan."""
        rounds = tuple(
            RoundPlan(
                float(item["gain"]),
                tuple((int(steps), int(multiple)) for steps, multiple in item["stages"]),
                int(item["shots"]),
                *(float(item[key]) for key in ("bias", "blur", "total_bias", "total_blur") if key in item),
            )
            for item in data["rounds"]
        )
        return cls(amplification_from_json(data["amplification"]), int(data["grid_bits"]), rounds, data.get("taper"))


def _given(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value is not None}


@dataclass(frozen=True)
class Goal:
    """What a plan must deliver, and what the user fixed."""

    epsilon: float
    delta: float
    exposure: float  # the largest group's
    amplification: str = "aimed"
    least_shots: int = 1
