"""The contract of an instance family."""

from fractions import Fraction
from typing import ClassVar, Protocol, runtime_checkable

from ccpbench.core.model.problem import Problem


@runtime_checkable
class Family(Protocol):
    """A kind of instance. Its constructor's keyword arguments are the generator's parameters.

    `chance` and `each` are refused for a family whose model changes with epsilon, unless it sets
    `regroupable = True`: the model for one epsilon is right however the rows are grouped, as long
    as none has a larger risk.

    Optional members, for a family with a file format:
        patterns: Lower-case globs for its file names, without any ".gz".
        read(path, epsilon, **options): A static method that returns a `Problem`. `epsilon` is
            None if the user gave none.
        file_name(): A name for the generated instance's file.
        text(): The generated instance in that format.
    """

    name: ClassVar[str]

    def generate(self, epsilon: Fraction) -> Problem:
        """The instance for these parameters. The same parameters give the same instance."""
