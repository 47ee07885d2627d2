"""A log gives the same adoptions however it was saved."""

import datetime as dt

import openpyxl
import pandas as pd
import pytest

import bim_gt as bim
from bim_gt.tables.cells.table import Column, Place, to_cells
from bim_gt.tables.evidence.times import read_times

MOMENTS = [
    dt.datetime(2024, 2, 29, 0, 5, tzinfo=dt.UTC),
    dt.datetime(2025, 11, 3, 13, 40, tzinfo=dt.UTC),
]
EAST = dt.timezone(dt.timedelta(hours=5, minutes=30))
WEST = dt.timezone(dt.timedelta(hours=-8))
NETWORK = bim.Network.from_edges([("ana", "bo"), ("bo", "cy"), ("ana", "cy")])
ROWS = [
    (f"post {c}", who, dt.datetime(2024, 3, 1 + c + day, 9))
    for c in range(14)
    for who, day in [("ana", 0), ("bo", 1 + c % 2), ("cy", 4)][: 1 + c % 3]
]


def seconds(cells, order=None, step=86_400):
    column = Column("time", to_cells(cells), Place("log"))
    return read_times(column, step, order, None, []).values.tolist()


@pytest.mark.parametrize(
    "write",
    [
        *(
            lambda m, form=form: m.strftime(form)
            for form in [
                "%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S.000Z", "%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p",
                "%d.%m.%Y, %H:%M", "%d-%b-%Y %H:%M", "%B %d, %Y %I:%M %p",
                "%a, %d %b %Y %H:%M:%S GMT",
            ]
        ),
        lambda m: m.astimezone(EAST).isoformat(),
        lambda m: m.astimezone(WEST).strftime("%Y-%m-%d %H:%M%z"),
        lambda m: m,
        lambda m: int(m.timestamp()),
        lambda m: str(int(m.timestamp() * 1000)),
        lambda m: m.timestamp() / 86_400 + 25_569,
    ],
)  # fmt: skip
def test_times_as_they_are_written(write):
    assert seconds(list(map(write, MOMENTS))) == [moment.timestamp() for moment in MOMENTS]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (
            ["01/02/2024", "03/04/2024"],
            "day-first or month-first: if it is 1 February 2024, pass dates=",
        ),
        (["13/02/2024", "02/13/2024"], 'item 1: time "02/13/2024" is not day-first'),
        (["2024-02-30"], "no real time"),
        (["2024-01-01", "soon"], '"soon" is not understood'),
        (["1.71E+09"], "lost digits"),
        (["5", None], "missing"),
    ],
)
def test_a_time_in_doubt_is_refused(cells, cause):
    with pytest.raises(bim.InputError, match=cause):
        seconds(cells)


def test_the_order_of_dates_can_be_given():
    assert seconds(["01/02/1970"], "day-first") + seconds(["01/02/1970"], "month-first") == [
        31 * 86_400,
        86_400,
    ]


def learned(log, **keywords):
    fit = bim.learn(log, NETWORK, step="1d", rng=0, **keywords)
    return fit.scores, fit.network.graph.ep.probability.a.tolist()


def test_the_same_log_in_other_forms(file, tmp_path):
    expected = learned(pd.DataFrame(ROWS, columns=["item", "user", "time"]))
    lines = [f"{when:%d/%m/%Y};{who.upper()};{post}" for post, who, when in ROWS[::-1]]
    assert (
        learned(file("Shares in March\nShare date;Member;Campaign\n" + "\n".join(lines)))
        == expected
    )
    assert learned(file("\n".join(" ".join([p[5:], w, f"{t:%F}"]) for p, w, t in ROWS))) == expected
    assert learned(file("x,y,z\n" + "\n".join(f"{p},{w},{t}" for p, w, t in ROWS))) == expected
    book = openpyxl.Workbook()
    for row in [("hashtag", "user", "timestamp"), *ROWS]:
        book.active.append(row)
    book.save(tmp_path / "log.xlsx")
    assert learned(tmp_path / "log.xlsx") == expected


def test_what_is_left_out_is_counted():
    day = dt.datetime(2024, 3, 1, 12)
    extra = [("post 0", "ana", day), ("post 0", "zed", day), ("post 0", "bo", day)]
    log = pd.DataFrame(ROWS + extra, columns=["item", "user", "time"])
    fit = bim.learn(log, NETWORK, step="1d", end="2024-03-14", rng=0)
    notes = " ".join(fit.notes)
    for words in (
        "1 repeated adoption",
        "1 row of 1 name",
        "1 adoption tied",
        "2 rows after the end",
    ):
        assert words in notes
    assert fit.adoptions == len(ROWS) + 1 - 2


def test_choices_are_said_and_the_step_is_kept():
    fit = bim.learn(pd.DataFrame(ROWS, columns=["item", "user", "time"]), NETWORK, rng=0)
    assert all(words in " ".join(fit.notes) for words in ("step of 1 day", "longest delay", "end"))
    assert bim.estimate_spread(fit.network, ["ana"], deadline="1w", runs=1).setup.deadline == 7


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("item,user,time\n1,x,1\n1,y,2", "not a node of the network"),
        ("item,user,time\n1,ana,1\n1,bo,2", "nothing to learn"),
        ("item,user\nx,ana\nx,bo", "no time column"),
        ("item,user,time", "no rows"),
    ],
)
def test_a_log_that_cannot_be_used(file, text, cause):
    with pytest.raises(bim.InputError, match=cause):
        learned(file(text))


@pytest.mark.parametrize(
    "text",
    [
        "Sat Mar 01 09:05:00 +0000 2025", "Sat, 1 Mar 2025 04:05:00 -0500 (EST)", "20250301090500",
        "Sat Mar  1 01:05:00 PST 2025", "01/Mar/2025:10:05:00 +0100", "Mar  1 2025  9:05AM",
        "01-MAR-25 09.05.00.000000 AM", "2025-03-01 09:05:00+00", "2025-03-01-09.05.00",
    ],
)  # fmt: skip
def test_dates_as_programs_write_them(text):
    column = Column("time", to_cells([text]), Place("log"))
    assert read_times(column, None, None, None, []).values.tolist() == [1_740_819_900]


def test_a_short_year_that_may_come_first_is_asked_about():
    column = Column("time", to_cells(["25/03/01", "25/03/09", "25/03/28"]), Place("log"))
    with pytest.raises(bim.InputError, match=r"1 March 2025.*year-first"):
        read_times(column, None, None, None, [])
