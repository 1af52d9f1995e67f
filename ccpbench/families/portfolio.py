"""A portfolio of the least value at risk, for a given mean return."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import ClassVar, NamedTuple

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from ccpbench.core.model.coefficients import RandomCoefficients
from ccpbench.core.model.problem import Problem
from ccpbench.core.support.arrays import Floats
from ccpbench.families.brackets import Scanner, required, table_text, vector_text

_SECTORS, _DEGREES_OF_FREEDOM = 3, 5


class _Data(NamedTuple):
    """All in percent. Each line of `returns` is a scenario."""

    target: float
    means: Floats
    returns: Floats


@dataclass(frozen=True)
class Portfolio:
    """Value at risk: the least loss that is exceeded with a probability of at most epsilon."""

    name: ClassVar[str] = "portfolio"
    regroupable: ClassVar[bool] = True
    patterns: ClassVar[tuple[str, ...]] = ("*.portfolio",)

    assets: PositiveInt = 10
    scenarios: PositiveInt = 200
    seed: NonNegativeInt = 0

    def generate(self, epsilon: Fraction) -> Problem:
        return _model(self._draw(), epsilon, self.file_name())

    def file_name(self) -> str:
        return f"{self.assets}-{self.scenarios}-s{self.seed}.portfolio"

    def text(self) -> str:
        target, means, returns = self._draw()
        head = map(str, (self.assets, self.scenarios, target))
        return "\n".join([*head, vector_text(means), table_text(returns), ""])

    @staticmethod
    def read(path: Path, epsilon: Fraction | None) -> Problem:
        """After the two sizes comes the mean return that is asked for."""
        scan = Scanner(path)
        assets, count = (scan.count(f"the number of {what}") for what in ("assets", "scenarios"))
        target, means = scan.number("the target return"), scan.vector(assets, "the mean returns")
        returns = scan.table(count, assets, "the returns")
        scan.end()
        return _model(_Data(target, means, returns), required(epsilon, path), "")

    def _draw(self) -> _Data:
        """A market factor, a sector and noise of the asset's own, all with heavy tails."""
        random = np.random.default_rng(self.seed)
        beta, own = random.uniform(0.5, 1.5, self.assets), random.uniform(2, 6, self.assets)
        means = (0.2 + 0.6 * beta + random.normal(0, 0.1, self.assets)).round(3)
        shocks = random.standard_t(
            _DEGREES_OF_FREEDOM, (self.scenarios, 1 + _SECTORS + self.assets)
        )
        market, sectors, noise = np.hsplit(shocks, [1, 1 + _SECTORS])
        moves = (
            3.5 * beta * market + 2 * sectors[:, np.arange(self.assets) % _SECTORS] + own * noise
        )
        return _Data(float(np.sort(means)[self.assets // 2]), means, (means + moves).round(3))


def _model(data: _Data, epsilon: Fraction, name: str) -> Problem:
    count, assets = data.returns.shape
    at_risk = np.append(np.zeros(assets), 1)
    return Problem(
        at_risk,
        at_risk[None],
        [0],
        epsilon,
        coefficients=RandomCoefficients(np.zeros(assets, int), np.arange(assets), data.returns),
        constraints=[1 - at_risk, np.append(data.means, 0)],
        constraint_lower=[1, data.target],
        constraint_upper=[1, np.inf],
        lower=np.append(np.zeros(assets), -data.returns.max()),
        upper=np.append(np.ones(assets), -data.returns.min()),
        variable_names=[*(f"share_{j + 1}" for j in range(assets)), "value_at_risk"],
        row_names=["loss"],
        constraint_names=["invested", "mean_return"],
        name=name,
        parameters={"assets": assets, "scenarios": count},
    )
