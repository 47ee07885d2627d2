"""The sentences and tables that the reports on an outbreak share."""

from ...common.errors import counted
from ...planning.results.record import Setup
from ...planning.results.spread import Spread
from . import wording
from .sheets import MOST_ROWS, Column, Sheet
from .units import Units, amount, percent


def explanations(setup: Setup) -> list[str]:
    """Return the sentences on how to read the figures of an outbreak."""
    weights = ""
    if not setup.counts_people:
        weights = f", and count each person by their {Units(setup).payoff_name}"
    return [
        f"Cases include the first cases{weights}. ± is one standard error of the simulation.",
        *wording.EXPLANATIONS[1:],
    ]


def size_phrase(spread: Spread) -> str:
    """Return a verb phrase such as "infect about 120 of 500 people within 7 days"."""
    units = Units(spread.setup)
    verb = "infect" if spread.setup.counts_people else "reach"
    return f"{verb} {units.out_of_total(wording.forecast_text(spread))}{units.by_deadline}"


def forecast_sentences(spread: Spread, first_cases: str) -> list[str]:
    """Return the sentences on the size and course of an outbreak from the named first cases."""
    setup = spread.setup
    protected = f"With {_measures(setup)}, an" if setup.blocked else "An"
    sentences = [
        f"{protected} outbreak from {first_cases} would {size_phrase(spread)}, the first cases "
        "included.",
        *wording.likely_range(spread),
    ]
    if parts := spread.parts:
        sentences.append(
            f"After {Units(setup).moment(setup.now or 0)} it stands at {amount(parts.happened)}, "
            f"and {amount(parts.anyway + parts.added)} more are expected."
        )
    if len(spread.by_group) > 1:
        name, share = max(spread.by_group.items(), key=lambda item: item[1])
        sentences.append(
            f"The group hit hardest is {wording.listed([name], 1)}, at {percent(share)}."
        )
    return sentences + wording.peak(spread)


def _measures(setup: Setup) -> str:
    """Return a phrase on the blocked, such as "2 places closed and 5 people protected"."""
    closed = len(set(setup.all_places or ()).intersection(setup.blocked))
    people = len(setup.blocked) - closed
    parts = [f"{counted(closed, 'place')} closed"] if closed else []
    if people:
        noun = " person" if people == 1 else " people"
        parts.append(f"{people:,}{noun if closed else ''} protected")
    return " and ".join(parts)


def groups(spread: Spread) -> Sheet:
    """Return the table of the share of each group that is infected, the hardest hit first."""
    shares = spread.by_group
    names = sorted(shares, key=shares.__getitem__, reverse=True)[:MOST_ROWS]
    columns = [
        Column("group", names),
        Column("share infected", [shares[name] for name in names], percent),
    ]
    return Sheet("Groups", columns, omitted_rows=len(shares) - len(names))


def doses_and_closures(doses: int, closures: int) -> str:
    """Return a phrase such as "1 closure and 2 doses"."""
    counts = (closures, "closure"), (doses, "dose")
    return " and ".join(counted(count, noun) for count, noun in counts if count) or "no doses"


def has_prices(setup: Setup) -> bool:
    """Return whether costs were given. If not, each is 1, and a budget counts doses."""
    return not any(note.code == "assumed-cost" for note in setup.notes)
