"""What each estimator's checks provide."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

from compiler.estimators import Estimator
from compiler.programs.measured import MeasuredProgram
from compiler.verify.case import Case
from compiler.verify.subject import Subject, require
from runtime.engine.inspection import Structure, inspect_program
from runtime.qasm import Program


class Judge(ABC):
    case: Case
    estimator: Estimator  # assembled from the bundle's own plan, with no search

    @abstractmethod
    def check_plan(self) -> str:
        """Require that the plan delivers epsilon and delta on this model."""

    @abstractmethod
    def check_program(self, program: Program, oracle: MeasuredProgram) -> str:
        """Require that the text does what the plan says."""

    def check_amplify(self, program: Program) -> str:
        raise NotImplementedError("only an estimator with an `amplify` oracle is asked")

    def inputs_of(self, program: Program) -> list[Mapping[str, float]]:
        """Of each job that runs it."""
        inputs = [job.inputs for job in self.case.manifest.jobs if job.program == program.source]
        require(inputs, "no job runs it")
        return inputs

    def inspect(
        self, program: Program, inputs: Mapping[str, float], angles: Sequence[float] = ()
    ) -> tuple[Structure, Subject]:
        """A program's structure, and the tail oracle that it rests on, whose qubits are the program's first."""
        structure, tail = inspect_program(program, inputs), self.case.contents.subject("tail", angles=angles)
        require(tail.gate.is_drawn_by(structure), "it does not start from tail, applied to its first qubits in order")
        return structure, tail
