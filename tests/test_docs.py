"""The tutorials are run as they are written."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r'```(\w+)(?: title="(.+)")?\n((?s:.*?))```')


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    "page", ["tutorial.md", "plugin-tutorial.md", "python.md", "coefficients.md"]
)
def test_a_page_does_what_it_says(page, tmp_path, cli, monkeypatch):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    folder, ran = tmp_path, 0

    def run(command):
        monkeypatch.chdir(folder)
        if isinstance(command, str) and re.match("ccpbench (init|solve|frontier) ", command):
            done = cli(*shlex.split(command)[1:])  # A new process would take seconds to start.
        else:
            shell = isinstance(command, str)
            done = subprocess.run(
                command, shell=shell, env=environment, capture_output=True, text=True
            )
        assert done.returncode == 0, done.stderr
        return squeezed(done.stdout)

    for language, title, body in BLOCK.findall((ROOT / "docs" / page).read_text()):
        if title:
            (folder / title).write_text(body)
        elif language == "python" and body.startswith("import"):
            run([sys.executable, "-c", body])
            ran += 1
        elif language == "console":
            for step in body.split("$ ")[1:]:
                command, *shown = step.splitlines()
                if command.startswith("cd "):
                    folder /= command[3:]
                    continue
                output = run(command)
                assert [line for line in shown if squeezed(line) not in output] == []
                ran += 1
    assert ran


@pytest.mark.parametrize("name", ["quantile.py", "balanced.py"])
def test_the_plugin_tutorial_shows_the_real_package(name):
    source = ROOT / "plugins" / "ccpbench-strategies" / "ccpbench_strategies" / name
    assert source.read_text() in (ROOT / "docs" / "plugin-tutorial.md").read_text()


def test_links_lead_somewhere():
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("plugins/*/README.md")]:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if anchor:
                headings = re.findall(r"^#+ (.+)", target.read_text(), re.MULTILINE)
                assert anchor in [
                    re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings
                ]
