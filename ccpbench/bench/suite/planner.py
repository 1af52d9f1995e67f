"""Turns a suite file into runs with keys, finding every mistake before anything runs."""

import hashlib
import json
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from ccpbench.bench.results.record import Instance, Plan, Run
from ccpbench.bench.suite.file import SuiteFile
from ccpbench.bench.suite.job import Job
from ccpbench.bench.suite.optima import known_from, read_optima
from ccpbench.bench.suite.risks import Risks
from ccpbench.bench.suite.sources import InstanceSource, instance_sources
from ccpbench.bench.suite.versions import versions
from ccpbench.core.contracts.options import OptionError
from ccpbench.core.model.problem import Problem
from ccpbench.core.scenarios.description import outline
from ccpbench.core.support.errors import InputError, suggest
from ccpbench.core.support.wording import readable
from ccpbench.plugin_files.parcel import Parcel
from ccpbench.registry import get_registry
from ccpbench.settings import Setting, resolve_setting


@dataclass
class _Loaded:
    source: InstanceSource
    instance: Instance
    stem: str
    risks: Risks


class Planner:
    """Holds the `plan` that is stored, and makes each run's job when its turn comes."""

    def __init__(self, path: Path) -> None:
        self.file = file = SuiteFile(path)
        suite = file.suite
        with file.blaming("plugins"):
            paths = [file.locate(written).resolve() for written in suite.plugins]
            self.registry = get_registry(paths)
        self._plugin_files = [Parcel.pack(path) for path in dict.fromkeys(paths)]
        self._settings = self._resolve_settings()
        self._versions = {name: versions(setting) for name, setting in self._settings.items()}
        self._loaded = self._load_instances()
        self._latest: tuple[str, Problem, float] | None = None
        baseline = suite.baseline or next(iter(self._settings))
        if baseline not in self._settings:
            message = f"No setting is named '{baseline}'. {suggest(baseline, self._settings)}"
            raise file.error(("baseline",), message)
        parameters = {key for loaded in self._loaded.values() for key in loaded.instance.parameters}
        for key in set(suite.group_by) - parameters:
            message = f"No instance has a parameter '{key}'. {suggest(key, parameters)}"
            raise file.error(("group_by",), message)
        self.plan = Plan(
            name=readable(file.name),
            description=suite.description,
            baseline=baseline,
            group_by=suite.group_by,
            time_limit=suite.time_limit,
            allowed_gap=suite.gap,
            threads=suite.threads,
            instances=[loaded.instance for loaded in self._loaded.values()],
            settings=self._spelled_out,
            versions=self._versions,
            runs=list(self._runs()),
        )

    def instance(self, run: Run) -> Instance:
        """The instance of a run."""
        return self._loaded[run.instance].instance

    def job(self, run: Run) -> tuple[Job, float]:
        """All that a worker needs, and the seconds that reading the instance took."""
        if self._latest is None or self._latest[0] != run.instance:
            began = time.perf_counter()
            problem = self._loaded[run.instance].source.load()
            seconds = time.perf_counter() - began
            if problem.fingerprint() != self.instance(run).fingerprint:
                raise InputError("The instance has changed since the suite was started.")
            self._latest = run.instance, problem, seconds
        suite = self.file.suite
        job = Job(
            problem=self._latest[1],
            setting={"name": run.setting, **self._spelled_out[run.setting]},
            versions=self._versions[run.setting],
            plugin_files=self._plugin_files,
            seed=run.seed,
            permutation=run.permutation,
            time_limit=suite.time_limit,
            memory_limit=suite.memory_limit,
            gap=suite.gap,
            threads=suite.threads,
        )
        return job, self._latest[2]

    def respell(self, stored: Any) -> dict[str, Any] | None:
        """A stored setting as today's code spells it, or None if that no longer takes it."""
        try:
            return _plain(resolve_setting(stored, self.registry).spelled_out())
        except InputError:
            return None

    @cached_property
    def _spelled_out(self) -> dict[str, dict[str, Any]]:
        return {name: _plain(setting.spelled_out()) for name, setting in self._settings.items()}

    def _runs(self) -> Iterator[Run]:
        """Settings vary fastest, so that a drift in the machine's speed hits them all alike."""
        suite = self.file.suite
        for key in ("seeds", "permutations"):
            if len(set(getattr(suite, key))) < len(getattr(suite, key)):
                raise self.file.error((key,), f"`{key}` lists a value twice.")
        axes = product(self._loaded.values(), suite.seeds, suite.permutations, self._settings)
        for loaded, seed, permutation, name in axes:
            identity: list[Any] = [
                loaded.instance.fingerprint,
                self._spelled_out[name],
                self._versions[name],
            ]
            identity += [seed, permutation, float(suite.time_limit), suite.memory_limit]
            if suite.gap or suite.threads > 1:
                identity += [suite.gap, suite.threads]
            key = hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()[:20]
            instance = loaded.instance.name
            yield Run(key=key, instance=instance, setting=name, seed=seed, permutation=permutation)

    def _resolve_settings(self) -> dict[str, Setting]:
        settings: dict[str, Setting] = {}
        for index, written in enumerate(self.file.suite.settings):
            with self.file.blaming("settings", index):
                setting = resolve_setting(written, self.registry)
                if settings.setdefault(setting.name, setting) is not setting:
                    raise InputError(
                        f"The name '{setting.name}' is a duplicate. Give this one its own `name`."
                    )
            try:
                setting.check_limits(self.file.suite.gap, self.file.suite.threads, self.registry)
            except OptionError as error:
                raise self.file.error((str(error.key),), str(error)) from None
        return settings

    def _load_instances(self) -> dict[str, _Loaded]:
        by_name = defaultdict(list)
        for source in instance_sources(self.file, self.registry):
            with self.file.blaming("instances", source.entry):
                loaded = self._load(source)
            by_name[loaded.instance.name].append(loaded)
        named: dict[str, _Loaded] = {}
        for namesakes in by_name.values():
            for loaded in namesakes:
                loaded.instance.name += readable(_difference(loaded, namesakes))
                if named.setdefault(loaded.instance.name, loaded) is not loaded:
                    message = f"The instance '{loaded.instance.name}' is a duplicate."
                    message += " Remove one, or give it a `name` of its own."
                    raise self.file.error(("instances", loaded.source.entry), message)
        if self.file.suite.optima is not None:
            with self.file.blaming("optima"):
                self._attach_optima(list(named.values()))
        return named

    def _load(self, source: InstanceSource) -> _Loaded:
        problem = source.load()
        for setting in self._settings.values():
            setting.check_problem(problem, self.registry)
        stem = source.stem or problem.name
        risks = _in_effect(source.risks, problem)
        entry = self.file.suite.instances[source.entry]
        parameters = {
            key: readable(str(value)) if isinstance(value, str | Path) else value
            for key, value in problem.parameters.items()
        }
        instance = Instance(
            name=readable(f"{stem}@{risks}"),
            fingerprint=problem.fingerprint(),
            maximize=problem.maximize,
            parameters=_plain(parameters | _sizes(problem, risks)),
            known=known_from(entry["optimum"]) if "optimum" in entry else None,
        )
        return _Loaded(source, instance, stem, risks)

    def _attach_optima(self, instances: list[_Loaded]) -> None:
        path = self.file.locate(self.file.suite.optima)
        optima = read_optima(path)
        listed = [
            (loaded, optima[loaded.stem, risks])
            for loaded in instances
            for risks in (loaded.risks, loaded.source.risks)
            if (loaded.stem, risks) in optima
        ]
        if not listed:
            raise InputError(
                f"{path} lists none of the suite's instances, so nothing would be checked. "
                f"The first is '{instances[0].stem}' at epsilon {instances[0].risks}."
                + " That needs the columns `chance` and `each`."
                * any(instances[0].risks[1:])
            )
        for loaded, known in listed:
            loaded.instance.known = loaded.instance.known or known


def _in_effect(given: Risks, problem: Problem) -> Risks:
    """Epsilon may have come from the file, or have no row left to apply to."""
    left = problem.chance[len(given.chance) :]
    if not left:
        return given._replace(epsilon=None, each=False)
    # A family may derive several epsilons from the one that it is given.
    is_derived = len(problem.chance) > 1 and given.epsilon is not None
    return given if is_derived else given._replace(epsilon=left[0].epsilon)


def _sizes(problem: Problem, risks: Risks) -> dict[str, float]:
    """The parameters that every instance has."""
    figures = outline(problem)
    sizes = {"m": figures["random_rows"], "n": figures["scenarios"]}
    if (epsilon := problem.common_epsilon if risks.epsilon is None else risks.epsilon) is not None:
        sizes["epsilon"] = float(epsilon)
    return sizes | ({"chance_constraints": len(problem.chance)} if problem.chance[1:] else {})


def _difference(loaded: _Loaded, namesakes: list[_Loaded]) -> str:
    """The parts of an instance's entry in which its namesakes differ."""
    differing = []
    for key, value in loaded.source.details.items():
        others = [found for n in namesakes if (found := n.source.details.get(key)) != value]
        if others:
            differing.append(f"{key}={_tail(value, others) if isinstance(value, Path) else value}")
    return f" ({', '.join(differing)})" if differing else ""


def _tail(path: Path, others: list[Any]) -> Path:
    """A file with its folder, and as many more as it takes to tell it from the others."""
    rivals = [other.parts for other in others if isinstance(other, Path)]
    length = 2
    while any(parts[-length:] == path.parts[-length:] for parts in rivals):
        length += 1
    return Path(*path.parts[-length:])


def _plain(value: Any) -> Any:
    return to_jsonable_python(value, fallback=str)
