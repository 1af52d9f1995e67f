"""Finds a suite by its path, or by name among those that come with the package."""

from pathlib import Path

from ccpbench.core.support.errors import InputError, suggest


def bundled_suites() -> dict[str, Path]:
    """The suites that come with the package, by name."""
    package = Path(__file__).parents[2]
    # A wheel has them inside the package, and a checkout beside it.
    folder = package / "suites" if (package / "suites").is_dir() else package.parent / "suites"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def find_suite(suite: str | Path) -> Path:
    """A suite file by its path, or a bundled one by its name."""
    if Path(suite).is_file():
        return Path(suite)
    bundled = bundled_suites()
    if str(suite) in bundled:
        return bundled[str(suite)]
    raise InputError(
        f"{suite}: there is no such file, nor a bundled suite of that name. "
        f"{suggest(Path(suite).stem, bundled)}"
    )
