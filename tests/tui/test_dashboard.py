import asyncio
import math
from unittest.mock import Mock

import pytest
from textual.events import Key
from textual.widgets import Input

from ccpbench.bench.results.record import Live, Running
from ccpbench.bench.results.store import Store
from ccpbench.tui.app import Dashboard
from ccpbench.tui.model import Board
from ccpbench.tui.runs import RunTable
from tests.suites import record, results_folder

NOW = 1_000_000.0
ODD = "<b>a_b&c%[red]"
RUNNING, WAITING = record("grid", "boxcut"), record("grid", ODD)


@pytest.fixture
def board(tmp_path):
    records = [
        record("plant", "boxcut", 0.5, nodes=40),
        record("plant", ODD, 100, status="time_limit", objective=104, bound=91, nodes=2_500_000),
        record("depot", "boxcut", 2.5, statistics={"fixings": 12}),
        record("depot", ODD, 7, objective=120, bound=120),
    ]
    store = Store(results_folder(tmp_path, records, missing=[RUNNING, WAITING]))
    trace = [(0.5, None, 60), (2, 130, 70), (5, 112, 85), (9, 106, 93)]
    running = Running(clock_started=NOW - 12, objective=106, bound=93, nodes=815, trace=trace)
    store.write_live(Live(running={RUNNING.key: running}))
    store.log_path(RUNNING.key).write_text("[red]Presolving\n\x1b[31m9.00s  best 106  bound 93\n")
    return Board(tmp_path, clock=lambda: NOW)


def drive(app, script, size=(80, 24)):
    async def run():
        async with app.run_test(size=size) as pilot:
            await pilot.pause()
            await script(pilot, app.query_one(RunTable))

    asyncio.run(run())


@pytest.mark.parametrize("size", [(80, 24), (200, 60)], ids=["small", "large"])
def test_layout(size, board, snap_compare, monkeypatch):
    monkeypatch.delenv("NO_COLOR", raising=False)
    assert snap_compare(Dashboard(board, Mock()), terminal_size=size)


def test_sorting_and_filtering(board):
    async def script(pilot, table):
        await pilot.press(*"ooooooooo", "r")
        assert [row.seconds for row in table.shown] == [100, 12, 7, 2.5, 0.5, None]
        await pilot.press("slash", *"dep", "space", *"wrong", "enter")
        assert [(row.label, row.setting) for row in table.shown] == [("depot", ODD)]
        await pilot.press("slash", "z", "enter", "down", "s")
        assert table.selected is None
        await pilot.press("escape")
        await pilot.click(RunTable, offset=(2, 0))
        assert [row.label for row in table.shown[::2]] == ["depot", "grid", "plant"]

    drive(Dashboard(board), script)


def test_a_filter_that_arrives_in_one_burst_is_not_taken_for_commands(board):
    controls = Mock()

    async def script(pilot, table):
        for key, character in [("slash", "/"), *zip("ps", "ps", strict=True), ("slash", "/")]:
            pilot.app.post_message(Key(key, character))
        await pilot.pause()
        await pilot.pause()
        assert pilot.app.query_one(Input).value == "ps/"
        assert not controls.method_calls

    drive(Dashboard(board, controls), script)


def test_keys_reach_the_coordinator_and_quitting_asks_first(board):
    controls = Mock()

    async def script(pilot, table):
        await pilot.press("s", "down", "s", "home", "s", "p", "q", "n")
        assert [call.args for call in controls.skip.mock_calls] == [(RUNNING.key,), (WAITING.key,)]
        controls.toggle_pause.assert_called_once()
        assert pilot.app.return_code is None
        await pilot.press("q", "y")
        assert pilot.app.return_code == 0

    drive(Dashboard(board, controls), script)


def test_watching_offers_no_key_that_changes_anything(board):
    async def script(pilot, table):
        assert {"s", "p"}.isdisjoint(pilot.app.active_bindings)
        assert "q" in pilot.app.active_bindings

    drive(Dashboard(board), script)


def test_it_follows_the_folder(board):
    store = board.results.store
    # The two settings have taken 1.5 s and 53.5 s on average, and the running one is overdue.
    assert board.seconds_left() == 53.5

    async def script(pilot, table):
        store.write_record(RUNNING.model_copy(update={"verdict": "ok"}))
        store.write_live(Live(running={WAITING.key: Running()}))
        pilot.app.catch_up()
        assert [row.state for row in table.shown[-2:]] == ["optimal", "loading"]
        assert table.selected.run.key == WAITING.key
        (store.folder / "live.json").unlink()
        pilot.app.catch_up()
        assert (board.counts["waiting"], board.counts["optimal"], board.live) == (1, 3, None)

    drive(Dashboard(board), script)


def test_ten_thousand_runs_can_be_browsed(tmp_path):
    planned = [record(f"i{at}", name) for at in range(5000) for name in "ab"]

    async def script(pilot, table):
        await pilot.press("end")
        await pilot.pause()
        assert table.render_line(table.size.height - 1).text.split()[:2] == ["i4999", "b"]

    drive(Dashboard(Board(results_folder(tmp_path, planned[:10], missing=planned[10:]))), script)


def test_ctrl_q_asks_too_and_also_between_two_runs(board):
    board.results.store.write_live(Live())
    board.refresh()

    async def script(pilot, table):
        await pilot.press("ctrl+q", "ctrl+q")
        assert (pilot.app.return_code, len(pilot.app.screen_stack)) == (None, 2)
        await pilot.press("y")
        assert pilot.app.return_code == 0

    drive(Dashboard(board, Mock()), script)


@pytest.mark.parametrize(
    ("fields", "shown"),
    [
        ({"trace": [(0.002, 100, 100)]}, "●"),
        ({"trace": []}, "●"),
        ({"status": "infeasible", "objective": None, "bound": None, "trace": []}, "without"),
    ],
)
def test_a_short_run_never_gets_an_empty_plot(fields, shown, tmp_path):
    async def script(pilot, table):
        await pilot.pause()
        assert shown in pilot.app.export_screenshot()

    drive(Dashboard(Board(results_folder(tmp_path, [record(seconds=0.002, **fields)]))), script)


def test_a_run_that_has_just_ended_has_its_trace_before_the_folder_is_read_again(board):
    board._reread_at = math.inf
    board.results.store.write_record(RUNNING)
    board.results.store.write_live(Live())
    board.refresh()
    assert board.rows[-2].trace == RUNNING.trace


def test_a_running_run_shows_its_stage_as_text(board):
    running = Running(clock_started=NOW - 1, stage="[b]local search")
    board.results.store.write_live(Live(running={RUNNING.key: running}))
    board.refresh()

    async def script(pilot, table):
        await pilot.pause()
        assert "[b]local" in table.render_line(5).text
        assert "[b]local&#160;search:" in pilot.app.export_screenshot()

    drive(Dashboard(board), script, size=(120, 30))
