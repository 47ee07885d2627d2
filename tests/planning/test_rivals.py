"""Questions under linear threshold and against a rival."""

import pytest

import bim_gt as bim

LT = {"rule": "linear-threshold"}


@pytest.fixture(scope="module")
def road():
    """The rival r takes m, x and y in turn. From a we reach x first; b has three of its own."""
    edges = [("r", "m"), ("m", "x"), ("x", "y"), ("a", "x"), *(("b", f"b{i}") for i in range(3))]
    return bim.Network.from_edges(edges, probability=1)


def test_weights_over_one_name_the_node_and_the_ways_out():
    network = bim.Network.from_edges([("a", "c"), ("b", "c")], probability=0.6)
    with pytest.raises(bim.InputError, match=r'"c" add up to 1\.2.*weighted-cascade.*share:'):
        bim.estimate_spread(network, ["a"], **LT)
    rounded = bim.Network.from_edges([(u, 6) for u in range(6)], probability=0.17)
    assert bim.estimate_spread(rounded, range(6), **LT).mean == 7


def test_without_probabilities_the_weights_are_one_over_the_in_degree():
    network = bim.Network.from_edges([(u, 4) for u in range(4)], threshold=0.9)
    spread = bim.estimate_spread(network, [0, 1, 2], rng=0, **LT)
    assert spread.by_node[4] == pytest.approx(0.75, abs=0.02)
    assert "1 / in-degree" in " ".join(spread.notes)
    assert "Thresholds are unused" in spread.notes[-1]


def test_a_trace_names_the_arc_that_tipped_each_node():
    network = bim.Network.from_edges([("a", "c"), ("b", "c")], probability=0.5, delay=[1, 4])
    rows = [
        bim.trace_cascade(network, ["a", "b"], run=r, rng=0, **LT).rows()[-1] for r in range(20)
    ]
    assert {(row["parent"], row["time"]) for row in rows} == {("a", 1), ("b", 4)}


@pytest.mark.parametrize("strategy", bim.strategy_names())
@pytest.mark.parametrize("settings", [LT, {"rival": [0], "head_start": 1, "goal": "contain"}])
def test_every_strategy_gives_one_plan_on_either_engine(strategy, settings):
    network = bim.datasets.load("karate", probability="weighted-cascade", delay="pmf:0.5/0.5")
    quick = {"greedy": bim.strategies.Greedy(20), "celf": bim.strategies.Celf(20)}
    native, other = (
        bim.select(
            network, 2, strategy=quick.get(strategy, strategy), deadline=3, engine=engine, gap=0.3,
            runs=50, rng=0, workers=workers, **settings,
        )
        for engine, workers in (("native", 2), ("graph-tool", 1))
    )  # fmt: skip
    assert (native.seeds, native.spread.mean) == (other.seeds, other.spread.mean)
    assert len(native.seeds) == 2


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"rival": ["r"], "include": ["r"]}, "rival's seed"),
        ({"rival": ["r"], "head_start": -1}, "head_start"),
        ({"goal": "contain"}, "needs a rival"),
        ({"head_start": 2}, "needs a rival"),
        ({"rival": ["z"]}, '"z" is not a node'),
    ],
)
def test_a_race_that_makes_no_sense_is_refused(road, settings, message):
    with pytest.raises(bim.InputError, match=message):
        bim.select(road, 1, **settings)


def test_the_rivals_seed_is_not_ours_to_name(road):
    with pytest.raises(bim.InputError, match="rival's seed"):
        bim.estimate_spread(road, ["r"], rival=["r"])


def test_each_goal_has_its_own_best_plan_and_both_sides_are_given(road):
    reach, contain = (bim.select(road, 1, rival=["r"], goal=g, rng=0) for g in ("reach", "contain"))
    assert (reach.seeds, reach.spread.mean, reach.spread.rival.with_us) == (["b"], 4, 4)
    race = contain.spread.rival
    assert (contain.seeds, race.ours, race.with_us, race.without_us) == (["m"], 3, 1, 4)
    assert race.by_time["without_us"].tolist() == [1, 2, 3, 4]


def test_a_seed_that_the_rival_has_already_won_counts_for_nothing(road):
    settings = {"rival": ["r"], "head_start": 1, "rng": 0}
    assert bim.certify(road, ["m"], 1, **settings).lower_bound == 0
    assert bim.estimate_spread(road, ["a"], **settings).mean == 1  # a tie at x
    assert bim.evaluate(road, ["m", "b"], worth=True, **settings).worth == pytest.approx(
        [0, 4], abs=0.1
    )


def test_the_other_questions_take_a_rival(road):
    settings = {"rival": ["r"], "goal": "contain", "exclude": ["m"], "rng": 0}
    assert [p.spread.mean for p in bim.budget_curve(road, [0, 1], **settings).plans] == [0, 2]
    assert bim.least_budget(road, 2, **settings).budget == 1
    assert not bim.least_budget(road, 3, **settings).reachable
    table = bim.compare(road, 1, ["ris", "celf", "degree"], **settings)
    assert [row["spread"] for row in table.rows()] == [2, 2, 0]
    assert [note.split()[0] for note in table.notes if "see the rival" in note] == ["degree"]


def test_a_trace_says_whose_each_node_is(road):
    rows = bim.trace_cascade(road, ["x"], rival=["r"], head_start=1).rows()
    assert {row["node"]: (row["time"], row["parent"], row["side"]) for row in rows} == {
        "r": (-1, None, "rival"), "m": (0, "r", "rival"),
        "x": (0, None, "ours"), "y": (1, "x", "ours"),
    }  # fmt: skip
