"""Lists of who visits which place: reading them, and choosing what to close or whom to protect."""

import io
import itertools

import numpy as np
import pytest

import bim_gt as bim
from bim_gt.network.network import snapshot_of
from bim_gt.network.ties import describe_reading

ROWS = "ann,gym\nbob,gym\nbob,pub\ncy,pub\ndee,pub\n"


def read(text, nodes=None, **keywords):
    return bim.read_network(io.StringIO(text), nodes and io.StringIO(nodes), **keywords)


def places_of(network):
    snapshot = snapshot_of(network)
    return set(snapshot.labels.of(snapshot.places_among(np.arange(snapshot.size))))


def codes_of(network):
    return [note.code for note in network.notes]


def saved_by(blocked, visits, source, chance):
    """Count the people saved, exactly. Only ties of the source are in doubt; the rest are sure."""
    own = [place for person, place in visits if person == source]

    def people_reached(closed, live):
        reached = set(live) - set(closed)
        for _ in visits:
            for ends in visits:
                if source not in ends and reached & set(ends):
                    reached |= set(ends) - set(closed)
        return len(reached & {person for person, _ in visits})

    return sum(
        chance**size
        * (1 - chance) ** (len(own) - size)
        * (people_reached((), live) - people_reached(blocked, live))
        for size in range(len(own) + 1)
        for live in itertools.combinations(own, size)
    )


@pytest.mark.parametrize("choose", ["places", "people", "both"])
@pytest.mark.parametrize("seed", range(3))
def test_blocking_agrees_with_brute_force(seed, choose):
    rng = np.random.default_rng(seed)
    visits = [
        (f"p{i}", f"v{j}") for i in range(8) for j in rng.choice(4, 1 + (i < 4), replace=False)
    ]
    names = sorted({name for ends in visits for name in ends})
    cost = {name: int(rng.integers(1, 3)) + (name[0] == "v") for name in names}
    rows = "".join(f"{p},{v},{0.5 if p == 'p0' else 1}\n" for p, v in visits)
    prices = "name,cost\n" + "".join(f"{name},{price}\n" for name, price in cost.items())
    network = read("Person,Venue,probability\n" + rows, prices, columns={"place": "Venue"})
    plan = bim.block(network, ["p0"], 3, choose=choose, rng=0, gap=0.3)
    letters = {"places": "v", "people": "p", "both": "pv"}[choose]
    allowed = [name for name in names if name[0] in letters and name != "p0"]
    best = max(
        saved_by(choice, visits, "p0", 0.5)
        for size in range(4)
        for choice in itertools.combinations(allowed, size)
        if sum(map(cost.get, choice)) <= 3
    )
    exact = saved_by(plan.blocked, visits, "p0", 0.5)
    assert set(plan.blocked) <= set(allowed)
    assert exact == pytest.approx(best)
    assert plan.saved == pytest.approx(exact, abs=0.15)
    assert plan.certificate.upper_bound >= best
    assert plan.to_dict()["places"] == [name for name in plan.blocked if name[0] == "v"]


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Person,Venue\n", {}),
        ("Gast,Lokal\n", {"place": "Lokal"}),
        ("Gast,Lokal\n", {"place": "Lokal", "target": "Gast"}),
        ("", {"place": 2}),
    ],
)
def test_places_survive_pinning_saving_and_graphs(header, columns, tmp_path):
    network = read(header + ROWS, columns=columns, probability=1)
    network.save(tmp_path / "saved.gt")
    copies = [
        read(header + ROWS, probability=1, **snapshot_of(network).record.keywords),
        bim.read_network(tmp_path / "saved.gt"),
        bim.read_network(tmp_path / "saved.gt", payoff=1, cost=2),
        bim.Network.from_graph_tool(network.graph),
        bim.Network.from_networkx(network.to_networkx()),
    ]
    for copy in [*copies, network]:
        assert places_of(copy) == {"gym", "pub"}
        assert "4 people and 2 places" in describe_reading(snapshot_of(copy))
        assert codes_of(copy).count("place-ties") == 1
        assert bim.evaluate(copy, ["ann"], runs=10).spread.mean == 4


def test_places_count_as_people_on_request():
    network = read("Person,Venue\n" + ROWS, columns={"place": None}, probability=1)
    assert bim.evaluate(network, ["ann"], runs=10).spread.mean == 6


def test_the_price_of_a_place_does_not_go_to_the_person_with_its_id():
    network = read("user_id,venue_id\n1,1\n2,1\n2,2\n3,2\n", "venue_id,cost\n1,10\n2,20\n9,5\n")
    snapshot = snapshot_of(network)
    costs = dict(zip(snapshot.labels.tolist(), snapshot.cost, strict=True))
    priced = {label: cost for label, cost in costs.items() if not np.isnan(cost)}
    assert priced == {"venue:1": 10, "venue:2": 20, "venue:9": 5}
    assert places_of(network) == set(priced)
    with pytest.raises(bim.InputError, match="none of the people has a cost"):
        bim.block(network, ["1"], 10, choose="people")


def test_bad_choices_are_refused():
    ties = "source,target\n" + ROWS
    with pytest.raises(bim.InputError, match="needs a network with places"):
        bim.block(read(ties), ["ann"], 1, choose="places")
    with pytest.raises(bim.InputError, match="venues"):
        bim.block(read(ties), ["ann"], 1, choose="venues")
    with pytest.raises(bim.InputError, match=r"no column .* for the place"):
        read(ties, columns={"place": "Site"})
    with pytest.raises(bim.InputError, match="must be yes or no"):
        read(ties, "node,is_place\ngym,yes\npub,maybe\n")


@pytest.mark.parametrize("header", ["Person,Venue", "Person,Contact"])
def test_a_note_says_that_the_order_of_dates_is_not_used(header):
    dated = f"{header},Date\n" + (2 * ROWS).replace("\n", ",2027-01-04\n")
    assert "contact-order-unused" in codes_of(read(dated, probability="each:0.1"))
    undated = f"{header}\n{ROWS}{ROWS}"
    assert "contact-order-unused" not in codes_of(read(undated, probability="each:0.1"))
