"""The arguments that several commands share, and what they turn into."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ccpbench.core.support.errors import InputError, note

if TYPE_CHECKING:
    from ccpbench.core.model.problem import Problem
    from ccpbench.registry import Registry
    from ccpbench.settings import Setting


# For a command that passes options it does not know on to `key_values`.
OPEN_ENDED = {"ignore_unknown_options": True}
FILE_HELP = "An LP or MPS model, or a family's instance file. Either may be gzipped."
File = Annotated[Path, typer.Argument(metavar="FILE", help=FILE_HELP)]
Scenarios = Annotated[
    Path | None,
    typer.Option(
        metavar="TABLE", help="The model's scenarios: CSV, TSV, xlsx, Parquet, .npy or zip."
    ),
]
Epsilon = Annotated[
    str | None,
    typer.Option("--epsilon", "-e", metavar="E", help="The allowed risk, like 0.05 or 1/7."),
]
Chance = Annotated[
    list[str] | None,
    typer.Option(
        "--chance",
        metavar="'PATTERNS=E'",
        help="One joint constraint over the rows that match, like 'hour_1* hour_2*=0.05'. "
        "Repeatable. --epsilon is for the rows that are left.",
    ),
]
Each = Annotated[
    bool,
    typer.Option("--each", help="Make each random row outside a --chance a constraint of its own."),
]
SettingName = Annotated[
    str | None,
    typer.Option(
        "--setting",
        metavar="NAME",
        help="A preset from `ccpbench plugins list`, or a YAML mapping as in a suite.",
    ),
]
TimeLimit = Annotated[float | None, typer.Option(metavar="S", help="Seconds allowed for a solve.")]
Gap = Annotated[str | None, typer.Option(metavar="G", help="Stop at this gap, like 0.005 or 0.5%.")]
Threads = Annotated[int, typer.Option(metavar="N", help="How many cores a solve may use.")]
Confidence = Annotated[
    str | None,
    typer.Option(
        metavar="C",
        help="Guarantee the reliability on new scenarios, with a confidence like 0.95.",
    ),
]
HoldOut = Annotated[
    str | None,
    typer.Option(
        metavar="WHICH",
        help="The scenarios that calibrate a guarantee: random (the default) or last.",
    ),
]
Seed = Annotated[
    int, typer.Option(metavar="N", help="The seed for the solver, and for holding out scenarios.")
]
Plugins = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE", help="A Python file to load as a plugin. Repeatable."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A results folder.")]
Family = Annotated[
    str | None,
    typer.Option("--family", metavar="NAME", help="The file's family, if its name does not tell."),
]


@dataclass(frozen=True)
class Source:
    """Where a command's problem comes from."""

    file: Path
    scenarios: Path | None
    family: str | None
    registry: "Registry"
    reading: dict[str, Any]
    chance: Sequence[str] = ()
    each: bool = False

    def load(self, epsilon: str | Fraction | None) -> "Problem":
        """The problem at one epsilon, with a note on whatever looks like a slip."""
        problem = self.read(epsilon)
        for risk in dict.fromkeys(part.epsilon for part in problem.chance):
            remark_on(risk)
        if len(problem.chance) == len(self.chance) and (epsilon is not None or self.each):
            flag = "--each" if self.each else "--epsilon"
            note(f"{flag} has no effect, as every random row is in a --chance.")
        return problem

    def read(self, epsilon: str | Fraction | None) -> "Problem":
        """The problem at one epsilon. The constraints of --chance come first."""
        from ccpbench.instances import read_instance

        grouping: dict[str, Any] = {"chance": self.chance, "each": self.each}
        if self.scenarios is None:
            for name in self.reading:
                raise InputError(
                    f"--{name} is for a model with a table. Give one with --scenarios."
                )
            given = {key: value for key, value in grouping.items() if value}
            return read_instance(
                self.file, epsilon, family=self.family, registry=self.registry, **given
            )
        from ccpbench.formats.pairing import read_problem

        if self.family:
            raise InputError(
                "A family's file holds its own scenarios. Drop --family or --scenarios."
            )
        if epsilon is None and not self.chance:
            raise InputError("Give the allowed risk with --epsilon, such as 0.05.")
        return read_problem(self.file, self.scenarios, epsilon, **grouping, **self.reading)


def remark_on(epsilon: Fraction) -> None:
    """A large epsilon is usually a reliability, given by mistake."""
    if epsilon > Fraction(1, 2):
        note(
            f"epsilon is the allowed risk, not the reliability. {float(epsilon):g} asks for only "
            f"{float(1 - epsilon):.0%} reliability. "
            f"For {float(epsilon):.0%}, use {float(1 - epsilon):g}."
        )


def registry_with(plugins: list[Path] | None) -> "Registry":
    """The registry with the files given by --plugin."""
    from ccpbench.registry import get_registry

    return get_registry(plugins or ())


def hold_out_from(text: str | None, confidence: str | None) -> str:
    """The scenarios named by --hold-out."""
    if text is not None and confidence is None:
        raise InputError("--hold-out is for a guarantee. Add --confidence, such as 0.95.")
    return "random" if text is None else text


def setting_from(text: str | None, registry: "Registry") -> "Setting":
    """The setting given by --setting, or else the default."""
    from ccpbench.settings import DEFAULT_SETTING, resolve_setting

    text = DEFAULT_SETTING if text is None else text
    return resolve_setting(yaml_value(text) if text.lstrip().startswith("{") else text, registry)


def yaml_value(text: str) -> Any:
    """A value written on the command line."""
    from ruamel.yaml import YAML, YAMLError

    try:
        return YAML(typ="safe").load(text)
    except (YAMLError, ValueError):
        raise InputError(f"This is not valid YAML: {text}") from None


def key_values(words: list[str] | None) -> dict[str, Any]:
    """A plugin's options, written as NAME=VALUE or as --NAME VALUE."""
    options, remaining = {}, iter(words or ())
    for word in remaining:
        name, equals, value = word.partition("=")
        if not equals and not (word.startswith("--") and (value := next(remaining, ""))):
            raise InputError(f"Expected NAME=VALUE, but found '{word}'.")
        options[name.removeprefix("--").replace("-", "_")] = yaml_value(value)
    return options
