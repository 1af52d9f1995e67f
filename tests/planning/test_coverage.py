"""The quick part of benchmarks/guarantee.py."""

import subprocess
import sys
from pathlib import Path


def test_the_promises_hold_on_known_distributions():
    script = Path(__file__).parents[2] / "benchmarks" / "guarantee.py"
    command = [sys.executable, script, "coverage", "--samples", "5", "--sizes", "200"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "of 40 bounds" in done.stdout


def test_they_hold_for_several_constraints_at_once():
    script = Path(__file__).parents[2] / "benchmarks" / "guarantee.py"
    command = [sys.executable, script, "several", "--samples", "3", "--count", "200"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "| all | all |" in done.stdout
