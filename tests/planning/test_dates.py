"""Launch dates, time zones, strangers in a log, and replans that know the earlier plan."""

import datetime as dt
import io
from itertools import pairwise
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import bim_gt as bim
from bim_gt.io.layout import Layout
from bim_gt.io.logs import LogSource
from bim_gt.tables.evidence.hints import Hints

KEPT = Path(__file__).parents[1] / "io" / "kept"
LONDON = ZoneInfo("Europe/London")
SPRING = [dt.datetime(2027, 3, day, tzinfo=LONDON) for day in (27, 28, 29)]
AUTUMN = [dt.datetime(2027, 10, day, 23, 30, tzinfo=LONDON) for day in (29, 30, 31)]
TOKYO = [dt.datetime.fromisoformat(f"2027-01-{t}+09:00") for t in ("11T08", "12T10", "13T08")]


def chain(**keywords):
    """Return a path of 26 people, a to z, on which influence takes a step for each tie."""
    names = "abcdefghijklmnopqrstuvwxyz"
    edges = list(pairwise(names))
    return bim.Network.from_edges(edges, probability=1, delay=1, cost=1, **keywords)


def spread(network=None, seeds=(), **keywords):
    return bim.estimate_spread(network or chain(), seeds, runs=2, rng=0, workers=1, **keywords)


def steps(result):
    return [step for _, step in result.setup.so_far]


def coded(result):
    return {note.code: note for note in result.notes}


def log(*times):
    rows = "".join(f"{name},{time}\n" for name, time in zip("abcdef", times, strict=False))
    return io.StringIO("user,time\n" + rows)


def with_time_named(*times):
    """Return a log whose time column is named, as `--column time=time` names it."""
    return LogSource.read(log(*times), Layout(), Hints({"time": "time"}))


def test_a_shops_export_is_tracked_from_the_launch_without_its_strangers():
    network = bim.read_network(KEPT / "creators.xlsx")
    export = KEPT / "signups.csv"
    state = bim.track(
        network, ["@tech_theo"], export, start="2027-01-11", now="2027-01-18", runs=20, rng=0
    )
    creators = {name for name in pd.read_csv(export)["Handle"] if "shopper" not in name}
    assert {label for label, _ in state.setup.so_far} == creators
    assert (state.setup.now, list(state.posted)) == (7, [2])  # posted on 13 January
    assert "Set aside 25 " in coded(state)["unknown-adopters"]


@pytest.mark.parametrize(
    ("start", "deadline"),
    [
        ("2027-01-11", "2027-01-25"),
        (dt.date(2027, 1, 11), dt.date(2027, 1, 25)),
        (dt.datetime(2027, 1, 11, 17), "25 Jan 2027 08:00"),
        (pd.Timestamp("2027-01-11"), np.datetime64("2027-01-25")),
        ("2027-01-11", "2w"),
        ("2027-01-11", 14),
    ],
)
def test_a_deadline_two_weeks_after_the_launch_is_day_14(start, deadline):
    result = spread(seeds=["a"], start=start, deadline=deadline)
    assert (result.setup.deadline, result.mean, result.setup.step) == (14, 15, "1 day")
    assert "assumed-step" in coded(result)


@pytest.mark.parametrize(
    ("step", "deadline", "last"),
    [
        ("1w", "2027-01-17", 0),
        ("1w", "2027-01-18", 1),
        ("6h", "2027-01-12", 7),
        ("1mo", "2027-03-10", 1),
        ("1mo", "2027-03-11", 2),
    ],
)
def test_the_networks_own_steps_count_from_the_launch(step, deadline, last):
    result = spread(chain(step=step), ["a"], start="2027-01-11", deadline=deadline)
    assert result.setup.deadline == last
    assert "assumed-step" not in coded(result)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"deadline": "2027-01-25"}, "needs the launch date"),
        ({"start": "2027-01-11", "deadline": "2027-01-10"}, "before the start"),
        ({"start": 3}, "must be a date"),
        ({"start": "7d"}, "must be a date"),
        ({"start": "2027-02-30"}, "no real time"),
        ({"start": "1/2/2027"}, "day-first or month-first"),
        ({"start": "2028-01-11", "so_far": {"a": "2027-01-11"}}, "as all are"),
        ({"so_far": {"a": 0}, "now": "2027-01-11"}, "needs the launch date"),
        ({"so_far": {"nobody": 0}}, "nobody in so_far is in the network"),
    ],
)
def test_dates_that_make_no_sense_are_refused(asked, message):
    with pytest.raises(bim.InputError, match=message):
        spread(**asked)


def test_a_polars_series_is_refused_with_what_to_give():
    polars = pytest.importorskip("polars")
    with pytest.raises(bim.InputError, match="DataFrame with both"):
        spread(so_far=polars.Series(["a", "b"]))


def test_without_a_launch_date_the_first_adoption_is_taken_with_a_warning():
    guessed = spread(so_far=log("2027-01-13", "2027-01-14"), now="2027-01-18")
    assert (steps(guessed), guessed.setup.now) == ([0, 1], 5)
    assert coded(guessed)["campaign-start"].is_warning
    told = spread(so_far=log("2027-01-13", "2027-01-14"), now="2027-01-18", start="2027-01-11")
    assert (steps(told), told.setup.now) == ([2, 3], 7)
    assert "campaign-start" not in coded(told)


@pytest.mark.parametrize("moments", [SPRING, AUTUMN, TOKYO])
@pytest.mark.parametrize("form", ["text", "frame", "mapping"])
@pytest.mark.parametrize("has_start", [False, True])
def test_days_are_cut_at_the_logs_own_midnights(moments, form, has_start):
    so_far = {
        "text": log(*(moment.isoformat() for moment in moments)),
        "frame": pd.DataFrame({"user": list("abc"), "time": moments}),
        "mapping": dict(zip("abc", moments, strict=True)),
    }[form]
    start = moments[0].date() if has_start else None
    result = spread(so_far=so_far, start=start, now=moments[-1].date())
    assert (steps(result), result.setup.now) == ([0, 1, 2], 2)


def test_hours_measure_elapsed_time_across_a_clock_change():
    so_far = log(*(moment.isoformat() for moment in SPRING))
    assert steps(spread(chain(step="1h"), so_far=so_far, start="2027-03-27")) == [0, 24, 47]


def test_a_launch_date_with_a_zone_cuts_the_days_of_a_log_in_utc():
    so_far = log("2027-01-12T04:00Z", "2027-01-12T06:00Z")
    assert steps(spread(so_far=so_far, start="2027-01-11T09:00-05:00")) == [0, 1]


def test_a_log_in_several_zones_keeps_its_order():
    result = spread(so_far=log("2027-01-12T01:00+09:00", "2027-01-11T20:00-08:00"))
    assert result.setup.so_far == [["a", 0], ["b", 1]]
    assert "time-zone" in coded(result)


@pytest.mark.parametrize(("step", "lag"), [("1d", 1), (None, 1), ("1h", 23)])
def test_learning_cuts_days_in_the_logs_own_zone(step, lag):
    rows = [(item, *row) for item in range(30) for row in zip("ab", SPRING[1:], strict=True)]
    frame = pd.DataFrame(rows, columns=["cascade", "node", "time"])
    fit = bim.learn(frame, chain(), step=step, end="2027-04-05", rng=0)
    assert np.argmax(fit.delays) + 1 == lag


@pytest.mark.parametrize(
    "so_far",
    [
        lambda: log("0", "36h", "3 days"),
        lambda: log("0:00:00", "36:00:00", "72:00:00"),
        lambda: io.StringIO("user,elapsed,basket\na,0d,3\nb,1 days 12:00:00,9\nc,3d,4\n"),
        lambda: pd.DataFrame({"who": list("abc"), "after": pd.to_timedelta([0, 36, 72], "h")}),
        lambda: pd.DataFrame({"user": list("abc"), "time": pd.to_timedelta([0, 36, 72], "h")}),
        lambda: pd.Series(pd.to_timedelta([0, 36, 72], "h"), list("abc")),
    ],
)
def test_durations_count_from_the_start(so_far):
    assert steps(spread(chain(step="1d"), so_far=so_far())) == [0, 1, 3]


def test_durations_beside_dates_are_not_the_time():
    text = "user,watched,date\na,3d,2027-01-11\nb,1d,2027-01-13\n"
    assert steps(spread(so_far=io.StringIO(text), start="2027-01-11")) == [0, 2]


def test_a_number_among_durations_is_refused_and_clock_times_are_doubted():
    with pytest.raises(bim.InputError, match="is not a duration"):
        spread(chain(step="1d"), so_far=log("1d", "5"))
    with pytest.raises(bim.InputError, match="no time column"):
        spread(chain(step="1h"), so_far=log("9:00:00", "14:30:00"))
    result = spread(chain(step="1h"), so_far=with_time_named("9:00:00", "14:30:00"))
    assert coded(result)["time-unit"].is_warning


@pytest.mark.parametrize(("strangers", "is_warning"), [(2, False), (3, True)])
@pytest.mark.parametrize("as_frame", [False, True])
def test_strangers_are_set_aside_and_counted(strangers, is_warning, as_frame):
    so_far = {"a": 0, "b": 1} | {f"guest{i}": 4 for i in range(strangers)}
    if as_frame:
        so_far = pd.DataFrame(so_far.items(), columns=["user", "time"])
    result = spread(so_far=so_far)
    assert (result.setup.so_far, result.setup.now) == ([["a", 0], ["b", 1]], 4)
    note = coded(result)["unknown-adopters"]
    assert f"{strangers} of the {strangers + 2}" in note
    assert note.is_warning == is_warning


def test_adoptions_before_the_launch_count_at_the_start_with_a_warning():
    result = spread(so_far=log("2026-12-30", "2027-01-12"), start="2027-01-11")
    assert steps(result) == [0, 1]
    assert coded(result)["adoptions-before-start"].is_warning


def test_tracking_takes_a_duration_where_only_the_log_has_dates():
    state = bim.track(chain(), ["a"], log("2027-01-11", "2027-01-12"), deadline="4d", runs=2)
    assert (state.observed, state.planned.mean, state.spread.mean) == (2, 5, 5)


def test_a_paid_no_show_is_hired_again_only_if_included(tmp_path):
    network = chain()
    plan = bim.select(network, 1, rng=0)
    assert list(plan.seeds) == ["a"]
    (tmp_path / "plan.txt").write_text("a\n")
    asked = {"so_far": {"z": 0}, "rng": 0, "runs": 2}
    for hired in (plan, ["a", "z"], tmp_path / "plan.txt"):
        replan = bim.select(network, 1, hired=hired, **asked)
        assert list(replan.seeds) == ["b"]
        assert "no-shows-left-out" in coded(replan)
    assert list(bim.select(network, 1, hired=plan, include=["a"], **asked).seeds) == ["a"]
    assert list(bim.select(network, 1, hired=plan, rng=0).seeds) == ["a"]
