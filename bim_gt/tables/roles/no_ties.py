"""Refuse tables whose rows are not ties, with an error that says what they seem to be."""

from ...common.dialect import column_option, named, option
from ...common.errors import InputError, counted
from ..evidence.headers import role_from_words
from ..evidence.profile import Kind, Profile
from .ends import Ends

# With fewer rows than this, real ties may well give nobody two rows and nobody both ends.
_FEWEST_PEOPLE = 5


class WrongKindOfTable(InputError):
    """The error raised when a table was understood, and holds no ties that can be read."""


def refuse_coupons(origin: str, profiles: list[Profile]) -> None:
    """Refuse a table in which people hand in one coupon, and are given several to pass on."""
    coupons = [p for p in profiles if any(w.startswith("coupon") for w in p.meaning.words)]
    if len(coupons) > 2 and any(a.found_in(b) for a in coupons for b in coupons if a is not b):
        raise WrongKindOfTable(
            f"{origin} seems to be a coupon table, as in respondent-driven sampling, which is not "
            "read. Join each coupon handed in to the person who was given it, as the recipe in "
            "docs/formats.md does, and read the resulting table"
        )


def refuse_people(origin: str, profiles: list[Profile], best: Ends, does_fit: bool) -> None:
    """Refuse a table that has a row for each person, and no column that names another person.

    `best` is the likeliest reading of it as ties, and `does_fit` says if that scores enough.
    """
    keys = [p for p in profiles if p.header and p.is_key and not p.is_count]
    keys = [p for p in keys if p.kind == Kind.NAMES or p.names_people or "id" in p.meaning.words]
    if not keys or (does_fit and not _joins_attributes(best, profiles)):
        return
    rows = len(keys[0].column.cells)
    if any(p.meaning.noun == "time" for p in profiles) and not _has_amounts(profiles):
        reader = named("learn", "info --log, or with learn")
        seems = f"a log of {counted(rows, 'adoption')} (read it with {reader}) or a table of people"
    elif _has_amounts(profiles) or any(p.names_people for p in keys):
        seems = f"a table of {rows:,} people" if rows > 1 else "a table of one person"
    else:
        return
    raise WrongKindOfTable(
        f"{origin} seems to be {seems}, with no ties. Pass it as {option('nodes', 'FILE')} beside "
        'a file of ties; to plan without any, let that file hold only the line "source,target". '
        f"If it does hold ties, name their ends with {column_option(source='NAME', target='NAME')}"
    )


def _has_amounts(profiles: list[Profile]) -> bool:
    """Return whether a column holds prices or counts, as in a list of people for hire."""
    return any(p.is_count or role_from_words(p.header) == "cost" for p in profiles)


def _joins_attributes(ends: Ends, profiles: list[Profile]) -> bool:
    """Return whether a reading would only join each person to an attribute of their own."""
    source = ends.source
    target = ends.target
    if len(profiles) == 2 or len(source.labels) < _FEWEST_PEOPLE or ends.are_named_as_pair:
        return False
    if ends.key or ends.share_people or target.meaning.names_end:
        return False
    if source.names_people and target.names_people:  # such as a name and a handle
        return source.is_key and target.is_key and _has_amounts(profiles)
    has_row_each = source.is_key and (source.kind == Kind.NAMES or source.names_people)
    return (has_row_each and _has_amounts(profiles)) or _numbers_each_person(source, target)


def _numbers_each_person(source: Profile, target: Profile) -> bool:
    """Return whether one column lists each person once, and the other holds plain numbers."""
    person, other = (source, target) if source.names_people else (target, source)
    is_number = other.kind == Kind.INTEGERS and not {"id", "ids"} & set(other.meaning.words)
    return person.names_people and person.is_key and is_number and not other.meaning.end
