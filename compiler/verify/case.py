"""What a bundle is held against: the portfolio's model, made again from the bundle's settings."""

from dataclasses import dataclass

from compiler.estimators import Problem
from compiler.routes import Encoding
from compiler.verify.contents import Contents
from runtime.bundle.manifest import Manifest

# Predictions from a sampled shape of the tail move with the sample, which another version may draw differently.
_SAMPLED_LEEWAY, _EXACT_LEEWAY = 1.5, 1.01


@dataclass(frozen=True, eq=False)
class Case:
    contents: Contents
    problem: Problem
    encoding: Encoding

    @property
    def manifest(self) -> Manifest:
        return self.contents.bundle.manifest

    @property
    def unit(self) -> float:
        return self.problem.discretisation.model.loss_unit

    @property
    def leeway(self) -> float:
        """The factor by which a predicted figure may pass its allowance."""
        return _EXACT_LEEWAY if self.problem.known.shape.exact else _SAMPLED_LEEWAY

    @property
    def probability_range(self) -> tuple[float, float]:
        """What Pr(flag) can be. The first format planned by a pre-pass with other margins, so it gets the middle."""
        prepass = self.problem.known
        least, most = prepass.probability, prepass.most_probability or prepass.probability
        return (least + most) / 2 if self.contents.is_first_format else least, most
