"""A table that holds no ties is refused as what it is, and a weak reading gets a warning."""

import io
import itertools
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import bim_gt as bim
from bim_gt.common.dialect import command_line
from bim_gt.tables.evidence.scoring import Question

KEPT = Path(__file__).parents[1] / "io" / "kept"
MANAGERS = {2: 1, 3: 1, 4: 2, 5: 2, 6: 2, 7: 3, 8: 3, 9: 3, 10: 4, 11: 4, 12: 4}


def read(text, **options):
    return bim.read_network(io.StringIO(text), **options)


def arcs(network):
    return set(network.to_networkx().edges)


def warnings(network):
    return {note.code for note in network.notes if note.is_warning}


def info(*arguments):
    command = [sys.executable, "-m", "bim_gt", "info", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def table(header, row, rows=12):
    return "\n".join([header, *map(row, range(1, rows + 1))])


@pytest.mark.parametrize("count", ["orders", "clicks"])
def test_a_count_is_not_the_target(count):
    text = (KEPT / "affiliate.csv").read_text().replace("orders", count)
    rows = pd.read_csv(io.StringIO(text), dtype=str)
    found = {(str(u), v) for u, v in arcs(read(text))}
    assert found == set(zip(rows.influencer_id, rows.user_id, strict=True))


def test_ids_under_a_plural_header_are_people():
    assert arcs(read("user,friends,since\n1,2,2020\n2,3,2021\n3,1,2020")) == {
        (1, 2),
        (2, 3),
        (3, 1),
    }


@pytest.mark.parametrize("name", ["rate_card.csv", "payouts.csv"])
def test_a_table_of_people_is_refused_with_its_size(name):
    with pytest.raises(bim.InputError, match="table of 12 people, with no ties"):
        bim.read_network(KEPT / name)


@pytest.mark.parametrize(
    "text",
    [
        table("Creator,Subscribers,Fee", lambda i: f"c{i},{i * 1370},{i * 50}"),
        table("Account,Niche,Reach", lambda i: f"@a{i},{'food' if i % 3 else 'cars'},{i}.5K"),
        table("Handle,Views", lambda i: f"@a{i},{i * 911}"),
    ],
)
def test_other_tables_of_people_are_refused(text):
    with pytest.raises(bim.InputError, match="table of 12 people, with no ties"):
        read(text)


def test_a_price_list_says_how_to_plan_without_ties():
    with pytest.raises(bim.InputError, match=r'no ties.*only the line "source,target"'):
        bim.read_network(KEPT / "price_list.xlsx")


def test_a_plan_needs_no_ties():
    network = read("source,target\n", nodes=KEPT / "rate_card.csv")
    assert set(bim.select(network, budget=1100).seeds) == {"Ana Moss", "Bo Moss"}  # 400 and 700


def test_one_cascade_is_a_log():
    with pytest.raises(bim.InputError, match="log of 12 adoptions"):
        bim.read_network(KEPT / "one_cascade.csv")
    with command_line(), pytest.raises(bim.InputError, match="info --log"):
        bim.read_network(KEPT / "one_cascade.csv")


def test_a_header_that_names_a_role_of_a_log_wins():
    rows = pd.read_csv(KEPT / "dotted_ids.csv", dtype=str)
    expected = f"{rows.node.nunique()} people in {rows.cascade.nunique()} cascades"
    assert expected in info("--log", KEPT / "dotted_ids.csv").stdout


@pytest.mark.parametrize("name", ["reports_to.csv", "reports_to_blank.csv"])
def test_influence_runs_from_the_manager(name):
    network = bim.read_network(KEPT / name)
    assert arcs(network) == {(manager, employee) for employee, manager in MANAGERS.items()}
    assert not warnings(network)


def test_shared_integers_alone_get_a_warning_until_confirmed():
    text = table("shelf,aisle,weight", lambda i: f"{i % 7},{i * i % 5},{i}.5")
    confirmed = read(text, columns={"source": "shelf", "target": "aisle"})
    assert "weak-reading" in warnings(read(text))
    assert not warnings(confirmed)
    assert arcs(read(text)) == arcs(confirmed)


@pytest.mark.parametrize(
    "text",
    [
        "numeric_id_1,numeric_id_2\n1,2\n2,3\n3,1",
        "id,author,parent_id,karma\na,ida,,4\nb,jo,a,9\nc,kit,b,2",
        "1 2 5\n2 3 7\n3 1 9",
        "winner,loser,score\nann,bo,3\nbo,cy,2\ncy,ann,7",
        "user,friend,score\n1,2,30\n2,3,20\n3,1,70",
    ],
)
def test_ordinary_edge_lists_get_no_warning(text):
    assert not warnings(read(text))


def test_nothing_is_offered_when_nothing_fits():
    with pytest.raises(Question) as raised:
        read(table("height,score,age", lambda i: f"1.{i}1,{i % 3}.25,{20 + i % 4}"))
    assert not raised.value.choices


def test_first_names_are_not_a_header():
    rest = (KEPT / "first_names.csv").read_text().partition("\n")[2]
    for pair in itertools.permutations(["Toby", "Ana", "Colby", "Karma", "Lon", "Chance"], 2):
        found = arcs(read(",".join(pair) + "\n" + rest))
        assert pair in found
        assert len(found) == 6


def test_a_coupon_table_is_refused():
    assert "coupon table" in info(KEPT / "coupons.csv").stderr


def test_the_recipe_for_coupons_gives_the_recruiters():
    people = pd.read_csv(KEPT / "coupons.csv", dtype=str)
    given = people.melt("id", ["coupon.1", "coupon.2", "coupon.3"]).dropna()
    people["recruiter"] = people["own.coupon"].map(given.set_index("value")["id"])
    network = read(people[["id", "recruiter"]].to_csv(index=False))
    assert arcs(network) == {((recruit - 1) // 2, recruit) for recruit in range(3, 13)}


def test_tweets_between_numbered_vertices_get_the_warning_about_replies():
    assert "reply-direction" in warnings(bim.read_network(KEPT / "mentions.csv"))
    confirmed = bim.read_network(KEPT / "mentions.csv", columns={"source": "Vertex 2"})
    assert ("ana", "bo") in arcs(confirmed)
    assert not warnings(confirmed)


def test_offers_do_not_take_numbered_questions_for_data():
    with pytest.raises(Question) as raised:
        bim.read_network(KEPT / "questions_numbered.csv")
    assert raised.value.lines[1].strip().startswith('if "ana" influences "bo"')
    readings = [line.partition(", pass ")[0] for line in raised.value.lines[1:]]
    assert not any('"Name"' in reading or '"Sex"' in reading for reading in readings)


def test_an_error_in_the_edges_is_not_blamed_on_the_payoff():
    with pytest.raises(Question, match="unclear who influences whom"):
        bim.read_network(KEPT / "questions_numbered.csv", payoff="Followers")


def test_a_category_is_not_silently_taken_for_a_person():
    rows = "".join(f"{i},town{i % 3},{['Search', 'Radio'][i % 2]}\n" for i in range(1, 30))
    assert "weak-reading" in warnings(read("user_id,city,acquisition_source\n" + rows))


@pytest.mark.parametrize(("shift", "is_warned"), [(0, True), (3, False)])
def test_labels_that_start_anew_under_each_id_get_a_warning(shift, is_warned):
    rows = [(team, a + shift * team, a + 1 + shift * team) for team in range(6) for a in (1, 2, 3)]
    text = "team_id,source,target\n" + "".join("{},{},{}\n".format(*row) for row in rows)
    assert ("repeated-ids" in warnings(read(text))) == is_warned


def test_a_comment_may_list_the_direction_among_other_properties():
    assert arcs(read("# Unweighted, undirected\n1 2\n")) == {(1, 2), (2, 1)}


def test_two_numbered_friends_beside_an_attribute_are_the_ends_of_a_tie():
    rows = "ana,bo,weak\nbo,cy,strong\ncy,di,weak\nana,di,strong\n"
    network = read("friend_1,friend_2,friendship_strength\n" + rows)
    assert arcs(network) == {("ana", "bo"), ("bo", "cy"), ("cy", "di"), ("ana", "di")}


@pytest.mark.parametrize("own", ["student", "id"])
def test_a_person_who_answers_twice_and_is_never_named_still_names_two_friends(own):
    network = read(f"{own},friend_1,friend_2\nana,bo,cy\nana,bo,di\ned,cy,di\n")
    assert {frozenset(arc) for arc in arcs(network) if "ed" in arc} == {
        frozenset(("ed", "cy")),
        frozenset(("ed", "di")),
    }


@pytest.mark.parametrize("last", ["Total,,7", ",TOTAL,7"])
def test_a_last_row_of_totals_is_no_person(last):
    people = f"name,id,cost\nAnn,a,3\nBo,b,4\n{last}\n"
    network = bim.read_network(io.StringIO("from,to\na,b\n"), io.StringIO(people))
    assert network.labels == ["a", "b"]


def test_a_firm_called_total_stays_if_it_has_ties():
    people = io.StringIO("name,cost\na,3\nTotal,4\n")
    network = bim.read_network(io.StringIO("from,to\na,Total\n"), people)
    assert bim.evaluate(network, ["Total"]).cost == 4


def test_a_node_table_in_any_language_may_have_a_title():
    people = io.StringIO("Plantilla de enero,,\nNombre,Zona,Incentivo\na,sur,3\nb,sur,4\nc,mar,5\n")
    network = bim.read_network(io.StringIO("from,to\na,b\nb,c\n"), people)
    assert network.labels == ["a", "b", "c"]


def test_a_log_with_unused_answers_gets_a_warning():
    network = bim.Network.from_edges([("a", "b"), ("a", "c")])
    log = io.StringIO("who,when,Adopted?\na,0,Yes\nb,1,No\n")
    assert "unused-answers" in warnings(bim.track(network, ["a"], log, rng=0))


def test_unknown_headers_are_found_below_a_title():
    network = read("Relais depuis mai,\nAsso,Relaie\nbde,chorale\nchorale,judo\njudo,bde\n")
    assert sorted(network.labels) == ["bde", "chorale", "judo"]


def test_a_count_under_names_is_no_person():
    assert read("from,to\nana,bo\nbo,cy\nTotale,2\n").labels == ["ana", "bo", "cy"]
