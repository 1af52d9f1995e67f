"""Imports plugin files, each with the modules beside it as they are on disk now."""

import hashlib
import importlib.util
import os
import sys
from contextlib import suppress
from pathlib import Path
from types import ModuleType

from ccpbench.core.support.errors import InputError, note
from ccpbench.plugin_files.imports import LocalModule, imported_names, local_imports, plugin_folders

# The local modules that plugins have imported. One that the program imported itself is left alone.
_imported_by_plugins: set[str] = set()


class FileLoader:
    """The files that one loader imports share the modules that they have in common."""

    def __init__(self) -> None:
        self._modules: dict[str, LocalModule] = {}

    def load(self, path: Path) -> ModuleType:
        """Run the file as a new module."""
        if not path.is_file():
            raise InputError("There is no such file.")
        name = f"ccpbench_local_{hashlib.sha256(os.fsencode(path)).hexdigest()[:12]}"
        spec = importlib.util.spec_from_file_location(name, path)
        if spec is None:
            raise InputError("It is not a Python file.")
        imported = local_imports(path)
        _note_hidden_neighbours(path, imported)
        for module_name, local in imported.items():
            self._prepare(module_name, local)
        if any(local.root == path.parent for local in imported.values()):
            _search_last(str(path.parent))
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            # Compiled from source: cached bytecode misses an edit made within the same second.
            exec(compile(path.read_bytes(), path, "exec"), vars(module))
        except ImportError as error:
            if "no known parent package" in str(error):
                raise InputError(
                    "A plugin file is in no package. Import a module beside it without the dot."
                ) from None
            raise
        return module

    def _prepare(self, name: str, module: LocalModule) -> None:
        """Have the next import of this name read these files."""
        earlier, self._modules[name] = self._modules.get(name), module
        if earlier and earlier.root == module.root:
            module.deferred |= earlier.deferred
            return
        if earlier and (earlier.deferred or module.deferred):
            raise InputError(
                f"{earlier.root} and {module.root} each have a module '{name}', and an import "
                "inside a function could get either. Import it at the top, or rename one."
            )
        if name in _imported_by_plugins or name not in sys.modules:
            _imported_by_plugins.add(name)
            for loaded in [key for key in list(sys.modules) if key.partition(".")[0] == name]:
                del sys.modules[loaded]
        for file in module.files:
            _discard_bytecode(file)


def _search_last(folder: str) -> None:
    """After the libraries, so that a stray random.py hides nothing, but before other plugins."""
    if folder in sys.path and folder not in plugin_folders:
        return
    sys.path[:] = [place for place in sys.path if place not in plugin_folders]
    plugin_folders[:] = dict.fromkeys([folder, *plugin_folders])
    sys.path += plugin_folders


def _discard_bytecode(file: Path) -> None:
    """Python checks it by size and whole seconds. No time is proof, as copying can keep it."""
    with suppress(OSError):
        os.unlink(importlib.util.cache_from_source(str(file)))


def _note_hidden_neighbours(path: Path, imported: dict[str, LocalModule]) -> None:
    for name in {name for name, _ in imported_names(path, path.parent)}:
        neighbour = path.parent / f"{name}.py"
        used = name in imported and imported[name].root == path.parent
        if not used and neighbour != path and neighbour.is_file():
            note(f"{neighbour} is not used, as Python finds another '{name}' first. Rename it.")
