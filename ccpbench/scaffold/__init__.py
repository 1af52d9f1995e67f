"""Starting points: the example of `ccpbench init`, and the packages of `ccpbench plugins new`."""

import re
from collections.abc import Mapping
from pathlib import Path
from string import Template

from ccpbench.core.support.errors import InputError
from ccpbench.registry import KINDS, Registry

_HERE = Path(__file__).parent
_NAME = re.compile(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*")
# For each kind: what its suite runs on, and what it compares.
_BUILT_IN_FAMILY = "{family: ccmpp, periods: 10, scenarios: 200, epsilon: 0.1, seed: [0, 1, 2]}"
_SUITES = {
    "branching": (_BUILT_IN_FAMILY, "db", "{name: $name, backend: scip, branching: $name}"),
    "fixing": (_BUILT_IN_FAMILY, "db", "{name: $name, preset: db, fixing: $name}"),
    "backend": (_BUILT_IN_FAMILY, "mix", "{name: $name, backend: $name}"),
    "family": ("{family: $name, scenarios: [100, 200], epsilon: 0.1}", "levels", "boxcut"),
}


def write_example(folder: Path) -> list[str]:
    """Write the tutorial's files, and return their names."""
    files = {path.name: path.read_text(encoding="utf-8") for path in (_HERE / "example").iterdir()}
    _write(folder, files)
    return sorted(files)


def write_plugin(folder: Path, name: str, kind: str, registry: Registry) -> str:
    """Write a package, and return the name that it registers."""
    if not _NAME.fullmatch(name):
        raise InputError(f"'{name}' cannot name a package. Use lower-case words, like my-rule.")
    name = re.sub(r"^ccpbench[-_]", "", name)
    for entry in registry.entries(kind):
        if entry.name == name:
            raise InputError(f"{entry.source.package} already has a {kind} named '{name}'.")
    words = re.split("[-_]", name)
    values = {
        "name": name,
        "kind": kind,
        "hook": KINDS[kind][0],
        "package": "-".join(["ccpbench", *words]),
        "module": "_".join(["ccpbench", *words]),
        "class_name": "".join(word.capitalize() for word in [*words, kind]),
    }
    for key, text in zip(("instances", "reference", "setting"), _SUITES[kind], strict=True):
        values[key] = Template(text).substitute(values)
    templates = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        "suite.yaml": "suite.yaml",
        f"{values['module']}/__init__.py": f"{kind}.py",
        f"tests/test_{values['module']}.py": "test.py",
    }
    texts = {
        target: (_HERE / "plugin" / f"{source}.template").read_text(encoding="utf-8")
        for target, source in templates.items()
    }
    _write(folder, {target: Template(text).substitute(values) for target, text in texts.items()})
    return name


def _write(folder: Path, files: Mapping[str, str]) -> None:
    for name in files:
        if (folder / name).exists():
            raise InputError(
                f"{folder / name} exists already, so nothing was written. Choose a new folder."
            )
    try:
        for name, text in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{folder}: cannot write here: {error.strerror}.") from None
