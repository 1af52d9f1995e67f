"""Suites and results folders for tests."""

import subprocess
import time
from contextlib import contextmanager

import psutil

import ccpbench
from ccpbench.bench.results.record import Instance, Plan, Record, Run
from ccpbench.bench.results.store import Store
from tests.conftest import COMMAND

SMALL = "{family: ccmpp, periods: 3, scenarios: 20, epsilon: 0.1}"

# A backend that misbehaves to order. `dawdle` solves once the file `release` exists.
ROGUE = """
import ctypes, os, pathlib, subprocess, sys, time
import numpy as np
from ccpbench import Outcome, Status, hookimpl, solve

class Rogue:
    name = "rogue"

    def __init__(self, act: str = "solve", folder: str = "."):
        self.act, self.folder = act, pathlib.Path(folder)

    def check(self, branching, fixing):
        pass

    def solve(self, task):
        print("about to", self.act, flush=True)
        task.report(float("inf"), 1.0, 7)
        if self.act == "segfault":
            ctypes.string_at(0)
        if self.act == "raise" and not (self.folder / "release").exists():
            raise ValueError("no luck")
        if self.act == "compile":
            print("Compiling kernels, which takes some seconds.", flush=True)
        if self.act == "exit":
            os._exit(0)
        if self.act == "hog":
            kept = [np.ones(2**24) for _ in range(12)]
            time.sleep(30)
        if self.act in ("hang", "dawdle"):
            child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(120)"])
            for pid in (child.pid, os.getpid()):
                (self.folder / f"{pid}.pid").touch()
        if self.act == "hang":
            ctypes.PyDLL(None).sleep(120)  # It holds the GIL, as a stuck C extension would.
        while self.act == "dawdle" and not (self.folder / "release").exists():
            time.sleep(0.05)
        if self.act == "chatter":  # It prints more than a pipe holds, once `release` exists.
            (self.folder / f"{os.getpid()}.pid").touch()
            while not (self.folder / "release").exists():
                time.sleep(0.01)
            print("." * 500_000, flush=True)
        if self.act in ("share", "own"):
            shared = np.ones(2**24)
            for _ in range(4):
                if os.fork() == 0:
                    shared[: len(shared) * (self.act == "own")] = 2
                    time.sleep(2.5)
                    os._exit(0)
            for _ in range(4):
                os.wait()
        if self.act == "terminated":
            os.kill(os.getpid(), 15)
        if self.act == "late":
            time.sleep(task.seconds_left() + 0.1)
        problem = task.problem.replace(epsilon=0) if self.act == "lie" else task.problem
        result = solve(problem, "levels")
        x = np.array(list(result.x.values()))
        if self.act == "slow-check":
            return Outcome(
                Status.OPTIMAL, x, result.objective, late_statistics=lambda: time.sleep(6) or {}
            )
        return Outcome(Status.OPTIMAL, x, result.objective)

@hookimpl
def ccpbench_backends():
    return [Rogue]
"""


def rogue_suite(write, acts, extra=""):
    """A suite on one small instance. "levels" is the preset, and any other word a rogue's act."""
    folder = write("rogue.py", ROGUE).parent
    settings = [
        act
        if act == "levels"
        else f"{{name: {act}, backend: rogue, act: {act}, folder: '{folder}'}}"
        for act in acts
    ]
    text = f"plugins: rogue.py\ninstances: [{SMALL}]\nsettings: [{', '.join(settings)}]\n{extra}"
    return write("suite.yaml", text)


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.05)
    return found


@contextmanager
def started(*arguments, **options):
    """A command in a process of its own, which does not outlive the block."""
    options.setdefault("stdout", subprocess.DEVNULL)
    with subprocess.Popen([*COMMAND, *arguments], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def by_setting(frame, column):
    return dict(zip(frame["setting"], frame[column], strict=True))


def started_by(suite, out, **options):
    events = []
    ccpbench.run_suite(suite, out, on_event=events.append, **options)
    return [event.setting for event in events if event.kind == "started"]


def rogue_pids(folder):
    return [int(path.stem) for path in folder.glob("*.pid")]


def alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def record(instance="a", setting="s", seconds=1.0, **fields):
    """An optimal run of value 100, unless `fields` say otherwise."""
    if isinstance(instance, str):
        parameters = {"family": instance[0], "m": len(instance)}
        instance = Instance(name=instance, fingerprint=instance, parameters=parameters)
    defaults = {"status": "optimal", "objective": 100, "bound": 100, "verified": True, "nodes": 1}
    defaults |= {"time_limit": 100, "provenance": {"cpu": "Test CPU", "cores": 2, "jobs": 1}}
    defaults |= {"trace": [(seconds / 4, 125, 75), (seconds / 2, 110, 90), (seconds, 100, 100)]}
    key = f"{instance.name}-{setting.encode().hex()}-{fields.get('seed', 0)}"
    return Record(
        key=key,
        instance=instance,
        setting=setting,
        seconds=seconds,
        wall_seconds=seconds,
        **defaults | fields,
    )


def results_folder(folder, records, missing=()):
    """A folder whose plan has all these runs, though those in `missing` are not stored."""
    planned = [*records, *missing]
    store = Store(folder)
    with store.locked():
        store.write_plan(
            Plan(
                name="trial",
                baseline=planned[0].setting,
                time_limit=planned[0].time_limit,
                instances=list({r.instance.name: r.instance for r in planned}.values()),
                settings={r.setting: {} for r in planned},
                runs=[
                    Run(key=r.key, instance=r.instance.name, setting=r.setting, seed=r.seed)
                    for r in planned
                ],
            )
        )
    for finished in records:
        (store.runs / f"{finished.key}.json").write_text(finished.model_dump_json())
    return folder
