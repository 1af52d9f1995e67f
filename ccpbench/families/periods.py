"""What the two multi-period families share: their parameters and their file layout."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import ClassVar, Literal

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from ccpbench.core.model.problem import Problem
from ccpbench.core.support.arrays import Floats
from ccpbench.families.brackets import Scanner, required, vector_text


@dataclass(frozen=True)
class PeriodFamily(ABC):
    """Data are three vectors with an entry per period, and each scenario's demand per period."""

    name: ClassVar[str]
    vector_names: ClassVar[tuple[str, str, str]]

    periods: PositiveInt = 10
    scenarios: PositiveInt = 1000
    seed: NonNegativeInt = 0

    @abstractmethod
    def draw(self) -> tuple[Floats, Floats]:
        """The three vectors, and the demands."""

    @staticmethod
    @abstractmethod
    def model(
        vectors: Floats, demand: Floats, epsilon: Fraction, weights: Floats | None
    ) -> Problem:
        """The problem for these data."""

    def generate(self, epsilon: Fraction) -> Problem:
        problem = self.model(*self.draw(), epsilon, None)
        problem.name = self.file_name()
        return problem

    def file_name(self) -> str:
        return f"{self.periods}-{self.scenarios}-s{self.seed}.{self.name}"

    def text(self) -> str:
        vectors, demand = self.draw()
        rows = "\n  ".join(f"{1 / len(demand)!r} {vector_text(row)}" for row in demand)
        lines = [str(self.periods), str(self.scenarios), *map(vector_text, vectors), f"[ {rows} ]"]
        return "\n".join(lines) + "\n"

    @classmethod
    def read(
        cls, path: Path, epsilon: Fraction | None, probabilities: Literal["equal", "file"] = "equal"
    ) -> Problem:
        """The published runs ignore the file's probabilities, so that is the default."""
        scan = Scanner(path)
        periods = scan.count("the number of periods")
        count = scan.count("the number of scenarios")
        vectors = np.array([scan.vector(periods, what) for what in cls.vector_names])
        scan.expect("[", "'[' to open the scenarios")
        shares, demand = [], []
        for index in range(1, count + 1):
            shares.append(scan.number(f"the probability of scenario {index} of {count}"))
            demand.append(scan.vector(periods, f"scenario {index} of {count}"))
        scan.expect("]", f"']' after the {count} scenarios")
        scan.end()
        # They are printed to five places, so they are only in proportion to the probabilities.
        weights = np.array(shares) if probabilities == "file" else None
        problem = cls.model(vectors, np.array(demand), required(epsilon, path), weights)
        problem.parameters = {"periods": periods, "scenarios": count}
        return problem


def per_period(periods: int, *stems: str) -> list[str]:
    """Names such as coal_1, coal_2, ..., nuclear_1, ..."""
    return [f"{stem}_{period}" for stem in stems for period in range(1, periods + 1)]
