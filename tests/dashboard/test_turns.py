"""The order in which requests compute, on real threads."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from dashboard.components.view import Context
from dashboard.web import turns
from dashboard.web.navigation import views_on
from dashboard.web.turns import OverBudget, Turn, Unwanted
from engine import Scenario
from engine.numerics.checkpoints import checkpoint
from tests.support.processes import wait_for


@pytest.fixture
def pool(monkeypatch):
    # No pause of a busy machine may count as a stall, or outlast a head start.
    monkeypatch.setattr(turns, "_STALLED_S", 600)
    monkeypatch.setattr(turns, "_CHECK_EVERY_S", 0)
    monkeypatch.setattr(turns, "_DELAY_S", {k: 100 * s for k, s in turns._DELAY_S.items()})
    monkeypatch.setattr(turns, "_LONG_DELAY_S", 100 * turns._LONG_DELAY_S)
    with ThreadPoolExecutor(8) as threads:
        yield threads
    assert turns.requests_in_line() == 0


def compute(urgency, work):
    with Turn(urgency, lambda: True) as turn, turn.computing():
        return work()


def test_the_most_urgent_goes_first_and_equals_in_their_order(pool):
    order, kinds = [], ["out_of_sight", "slow", "in_sight", "slow", "in_sight"]
    with Turn("in_sight", lambda: True):
        for number, urgency in enumerate(kinds):
            pool.submit(compute, urgency, lambda number=number: order.append(number))
            wait_for(lambda number=number: turns.requests_in_line() == number + 2)
        assert order == []
    pool.shutdown()
    assert order == [2, 4, 1, 3, 0]


@pytest.mark.parametrize(("urgency", "long_from_s"), [("out_of_sight", 600), ("in_sight", 0)])
def test_unseen_or_long_work_pauses_for_an_edit(pool, monkeypatch, urgency, long_from_s):
    monkeypatch.setattr(turns, "_LONG_FROM_S", long_from_s)
    steps, done = [], threading.Event()

    def work():
        while not done.wait(0.001):
            checkpoint()
            steps.append(None)

    def edit():
        before = len(steps)
        done.wait(0.1)
        return len(steps) - before

    pool.submit(compute, urgency, work)
    try:
        wait_for(lambda: steps)
        # One step may have been under way.
        assert compute("in_sight", edit) <= 1
        paused_at = len(steps)
        wait_for(lambda: len(steps) > paused_at + 1)
    finally:
        done.set()


def test_an_edit_that_needs_a_paused_requests_lock_gets_it(pool, monkeypatch):
    monkeypatch.setattr(turns, "_STALLED_S", 0.05)
    lock, is_needed = threading.Lock(), threading.Event()

    def hold():
        with lock:
            is_needed.wait()
            checkpoint()

    pool.submit(compute, "slow", hold)
    wait_for(lock.locked)
    assert compute("in_sight", lambda: is_needed.set() or lock.acquire(timeout=60))


def test_a_request_whose_client_has_left_never_starts(pool):
    with pytest.raises(Unwanted), Turn("in_sight", lambda: False) as turn, turn.computing():
        pytest.fail("it started")


@pytest.mark.parametrize(
    ("page", "view"),
    [
        *(("Overview", view) for view in ("headline", "remedies", "air")),
        *(("Mission", view) for view in ("mission", "windows")),
        ("Optimization", "tornado-reach"),
        ("Comparison", "standings"),
    ],
)
def test_each_kind_of_study_stops_at_the_budget(pool, page, view):
    # A power that no other test has left in a cache.
    scenario = Scenario().with_values({"interrogator.power_w": 3.21987})
    with pytest.raises(OverBudget), Turn("in_sight", lambda: True, 0) as turn, turn.computing():
        views_on(page)[view].draw(Context(scenario))


def test_only_a_few_long_requests_wait_with_their_work_half_done(pool, monkeypatch):
    monkeypatch.setattr(turns, "_LONG_FROM_S", 0)
    half_done, counts = set(), []

    def work(number):
        half_done.add(number)
        try:
            counts.append(len(half_done))
            sum(range(100_000))
            checkpoint()
            return number
        finally:
            half_done.remove(number)

    def request(number):
        with Turn("in_sight", lambda: True) as turn:
            return turn.compute(lambda: work(number))

    with Turn("in_sight", lambda: True):
        answers = [pool.submit(request, number) for number in range(8)]
        wait_for(lambda: turns.requests_in_line() == 9)
    assert [one.result() for one in answers] == list(range(8))
    assert max(counts) == turns._MOST_PAUSED + 1


def test_a_resting_request_holds_up_nobody_and_ends_when_its_client_leaves(pool, monkeypatch):
    monkeypatch.setattr(turns, "_STALLED_S", 0.01)
    has_left = threading.Event()
    resting = pool.submit(Turn("slow", lambda: not has_left.is_set()).rest_until_due)
    wait_for(turns.requests_in_line)
    assert compute("out_of_sight", lambda: "done") == "done"
    assert not resting.done()
    has_left.set()
    assert isinstance(resting.exception(), Unwanted)
