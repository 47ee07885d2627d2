"""The figures and the words of reports on an outbreak."""

import re
from dataclasses import replace

import pytest

import bim_gt as bim
from bim_gt.report.kinds import story_of
from bim_gt.report.parts.reaches import of_blocks

CAMPAIGN_WORDS = re.compile(
    r"\b(hir(e|es|ed|ing)|campaigns?|posted|adopt\w*|word|seeds?|reach\w*|payoffs?|ours)\b", re.I
)
EDGES = [("s", "a"), ("a", "b"), ("a", "c"), ("s", "d"), ("d", "e")]


def ward(**keywords):
    return bim.Network.from_edges(EDGES, **{"probability": 1} | keywords)


def shown(result):
    """Return what a reader is shown of a result, but for the cells of its tables."""
    story = story_of(result)
    texts = [story.title, *story.sentences, *story.notes, *story.explanations, *story.key_figures]
    for sheet in story.sheets:
        for each in (sheet, sheet.in_plain_words()):  # in the workbook, and elsewhere
            texts += [each.title, each.footnote, *(column.heading for column in each.columns)]
    return "\n".join([*texts, *(figure.caption for figure in story.figures)])


def test_what_is_saved_in_each_group_is_counted_shown_and_stored(tmp_path):
    (tmp_path / "ties.csv").write_text("source,target\n" + "".join(f"{a},{b}\n" for a, b in EDGES))
    (tmp_path / "people.csv").write_text("node,ward\ns,x\na,x\nb,y\nc,y\nd,y\ne,z\n")
    network = bim.read_network(
        tmp_path / "ties.csv", nodes=tmp_path / "people.csv", group="ward", probability=1
    )
    plan = bim.block(network, ["s"], 1, rng=0)
    bim.write_result(plan, tmp_path / "plan.json")
    expected = pytest.approx({"x": 1, "y": 2, "z": 0})
    for each in (plan, bim.read_result(tmp_path / "plan.json")):
        assert each.saved_by_group == expected
        assert each.to_dict()["saved_by_group"] == expected
        assert story_of(each).sheets[1].texts(1) == [["y", "2", "100%", "33%"]]
    with pytest.raises(bim.InputError, match="no table of people"):
        bim.read_network(tmp_path / "ties.csv", group="ward")


def test_the_infectious_are_people_whatever_their_payoffs():
    payoffs = {"s": 7, "a": 0, "b": 3, "c": 0.5, "d": 2, "e": 0}
    plain, weighted = (
        bim.estimate_spread(ward(probability=0.6, recovery=2, **more), ["s"], runs=200, rng=0)
        for more in ({}, {"payoff": payoffs})
    )
    assert weighted.infectious[0] == 1
    assert weighted.infectious == pytest.approx(plain.infectious)


def test_the_headline_counts_doses_only_where_there_are_no_prices():
    free, priced = (bim.block(ward(**cost), ["s"], 1, rng=0) for cost in ({}, {"cost": 0.75}))
    assert (
        story_of(free).answer[0] == "Protect a with 1 dose, to prevent 3 of the 6 cases expected."
    )
    assert story_of(priced).answer[0].startswith("Protect a for 0.75, to prevent 3")


def test_a_replan_tells_the_new_from_those_protected_already():
    story = story_of(bim.block(ward(), ["s"], 2, include=["a"], so_far={"s": 0}, rng=0))
    assert story.answer[0].startswith("Protect d with 1 dose; with the 1 protected already")
    assert [row[-1] for row in story.sheets[0].texts(2)] == ["protected already", "new"]


def test_where_no_choice_saves_more_no_higher_figure_is_given():
    story = story_of(plan := bim.block(ward(probability=0.5), ["s"], 2, rng=0))
    assert "no choice saves more" in story.answer[-1]
    assert story.key_figures["The most that any choice saves"] == plan.saved


def test_the_most_that_any_choice_saves_is_not_under_what_the_plan_saves():
    plan = bim.block(ward(), ["s"], 1, rng=0)
    unlucky = replace(plan, certificate=replace(plan.certificate, upper_bound=2.9))
    assert story_of(unlucky).key_figures["The most that any choice saves"] == 3


def test_more_cases_than_forecast_are_a_larger_outbreak():
    cases = {"s": 0, "a": 1, "b": 2, "c": 2}
    state = bim.track(ward(probability=0.2), ["s"], cases, blocked=["d"], rng=0)
    assert "far larger than forecast: 4 cases" in story_of(state).answer[0]


@pytest.mark.parametrize("later", [{}, {"a": "2027-01-12"}])
def test_cases_from_before_the_start_are_ill_at_the_start(later):
    cases = {"s": "2027-01-08"} | later
    state = bim.track(ward(), ["s"], cases, start="2027-01-11", blocked=["d"], rng=0)
    assert state.posted == [0]
    (note,) = (note for note in state.notes if note.code == "cases-before-start")
    assert note.is_warning == (not later)


@pytest.mark.parametrize(
    "ask",
    [
        lambda: bim.block(ward(), ["s"], 1, deadline=3),
        lambda: bim.evaluate(ward(), ["s"], blocked=["a"], worth=True),
        lambda: bim.block(ward(), ["s"], 1, so_far={"s": 0, "a": 1}, include=["a"]),
        lambda: bim.evaluate(ward(), ["s"], blocked=[]),
        lambda: bim.evaluate(ward(), ["s"], 1, blocked=["a"]),
        lambda: bim.track(ward(), ["s"], {"s": "2027-01-08"}, blocked=[]),
        lambda: bim.evaluate(ward(recovery=2), ["s"]),
        lambda: bim.estimate_spread(ward(recovery=2), ["s"]),
        lambda: bim.trace_cascade(ward(), ["s"], blocked=["a"]),
        lambda: bim.track(ward(), ["s", "b"], {"s": 0, "e": 1}, blocked=["a"]),
    ],
)
def test_no_report_on_an_outbreak_speaks_of_a_campaign(ask):
    assert not CAMPAIGN_WORDS.findall(shown(ask()))


def test_the_map_of_given_first_cases_has_no_hires():
    network = ward()
    drawn = story_of(bim.evaluate(network, ["s"], blocked=["a"])).map(network)
    assert {person.name: person.role for person in drawn.people}["s"] == "source"
    assert not CAMPAIGN_WORDS.findall(" ".join([drawn.caption, *(v.sentence for v in drawn.views)]))


@pytest.mark.parametrize(("efficacy", "said"), [(0.8, "is 80%,"), ({"a": 0.8}, "80% or more")])
def test_efficacy_is_stated_and_the_map_allows_for_it(efficacy, said):
    plan = bim.block(network := ward(), ["s"], 1, efficacy=efficacy, rng=0)
    assert said in " ".join(story_of(plan).cautions)
    found = of_blocks(plan, network)
    assert found.whole.chance.sum() == pytest.approx(6 - 0.8 * 3, abs=0.3)
    assert found.each["a"].chance.sum() == pytest.approx(6)


def test_places_are_closed_and_are_not_counted_as_infectious(tmp_path):
    visits = "Person,Venue\nann,gym\nbob,gym\ncy,gym\ncy,pub\ndee,pub\n"
    (tmp_path / "visits.csv").write_text(visits)
    network = bim.read_network(tmp_path / "visits.csv", probability=1, recovery=9)
    plan = bim.block(network, ["ann"], 1, deadline=5, rng=0)
    assert plan.unblocked.infectious.max() == 4
    bim.write_result(plan, tmp_path / "plan.json")
    for each in (plan, bim.read_result(tmp_path / "plan.json")):
        assert (
            story_of(each).answer[0].startswith("Close gym with 1 closure, to prevent 3 of the 4")
        )
    assert "closing gym" in story_of(plan).map(network).views[-1].sentence


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"blocked": ["s"]}, "cannot be a first case"),
        ({"include": ["b"]}, "not among the first cases"),
        ({"exclude": ["s"]}, "is excluded"),
        ({"candidates": ["b"]}, "is no candidate"),
        ({"max_seeds": 1}, "2 first cases are over"),
        ({"budget": 1}, "give it to block"),
        ({"so_far": {"s": 0}, "now": 3, "deadline": 2}, "past the deadline"),
    ],
)
def test_no_error_on_an_outbreak_speaks_of_a_campaign(keywords, cause):
    with pytest.raises(bim.InputError, match=cause) as raised:
        bim.evaluate(ward(), ["s", "d"], **{"blocked": ["a"]} | keywords)
    assert not CAMPAIGN_WORDS.findall(str(raised.value))


def test_chosen_seeds_and_a_campaign_repeated_from_its_setup_are_no_outbreak():
    assert not bim.select(ward(), 1, blocked=["a"], rng=0).setup.is_outbreak
    setup = bim.estimate_spread(ward(), ["s"]).setup
    again = bim.estimate_spread(ward(), ["s"], blocked=setup.blocked, rival=setup.rival)
    assert not again.setup.is_outbreak


def test_a_budget_beside_first_cases_is_said_to_buy_no_protection():
    plan = bim.evaluate(ward(), ["d"], 1, blocked=["a"], rng=0)
    assert [note.code for note in plan.notes if note.is_warning] == ["budget-of-first-cases"]
    assert "as many infections as the worst" in story_of(plan).answer[-1]


def test_first_cases_need_no_price(tmp_path):
    (tmp_path / "ties.csv").write_text("source,target\ns,a\na,b\n")
    (tmp_path / "people.csv").write_text("node,cost\ns,\na,4\nb,4\n")
    network = bim.read_network(tmp_path / "ties.csv", nodes=tmp_path / "people.csv", probability=1)
    assert bim.evaluate(network, ["s"], blocked=["b"]).spread.mean == 2


def test_no_report_counts_a_place_as_a_person(tmp_path):
    visits = "Person,Venue\nann,gym\nbob,gym\ncy,gym\ncy,pub\ndee,pub\n"
    (tmp_path / "visits.csv").write_text(visits)
    network = bim.read_network(tmp_path / "visits.csv", probability=1)
    for ask, said in (
        (bim.evaluate, "With 1 place closed and 1 person protected, an outbreak"),
        (bim.trace_cascade, "infects 2 of 4 people, and gets into 1 of 2 places"),
    ):
        bim.write_result(
            found := ask(network, ["ann"], blocked=["pub", "bob"]), tmp_path / "r.json"
        )
        for each in (found, bim.read_result(tmp_path / "r.json")):
            assert said in story_of(each).answer[0]
    drawn = story_of(bim.evaluate(network, ["ann"], blocked=["pub"])).map(network)
    assert drawn.views[0].sentence.startswith("The outbreak infects 2 people on average")
