"""Infer what a column holds from the words of its header.

Words are interpreted one by one, so a header such as `referred_user_id` needs no entry of its own.
Influence runs from the source to the target: from one who refers, and to one who follows.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from ..cells.units import words_of

OTHER_END = {"source": "target", "target": "source"}

# Stems of verbs whose subject is the source of influence.
_SOURCE_VERBS = (
    "referr?|invit|infect|recruit|recommend|influenc|mentor|advis|sponsor|introduc|transmitt?"
    "|contaminat|expos"
)
# Stems of verbs whose subject is the target of influence.
_TARGET_VERBS = "follow|subscrib|retweet|repost|reshar|reblog|repl[iy]|respond|quot|forward|answer"
_VERB = re.compile(
    rf"(?:(?P<sending>{_SOURCE_VERBS})|{_TARGET_VERBS})(?P<ending>[eo]rs?|ees?|ed|e?s|ing|e?)"
)
# Words for a social relation, by the end of the edge at which that person stands.
_RELATIONS = {
    "source": "parent original orig root upline leader ancestor via heard subscription",
    "target": "child children downline fan fans mentee offspring recruit secondary",
}
# Words that name an end of an edge without saying who influences whom.
_PLAIN_ENDS = {
    "source": "source src from sender origin caller giver donor primary",
    "target": "target dst dest tgt trg destination to receiver recipient callee",
}
# Nouns, by what a column with that noun in its header holds.
_NOUNS = {
    "person": """user users username uid author person people member customer account node
        vertex case patient individual student employee client handle screen email friend contact
        ego alter participant respondent agent owner poster player actor adopter sharer who creator
        voter commenter nickname login""",
    "thing": """post comment tweet status message item cascade hashtag tag topic product url link
        story meme policy campaign thread video article question submission event news innovation
        discussion conversation referral invitation transaction edge row record""",
    "time": """time timestamp datetime date day days created ts t when year week hour month step
        onset utc epoch joined published period toa""",
    "trait": """count counts num n total score age sex gender type class group weight weights rate
        amount rating duration text body title content description location lat latitude lon lng
        longitude country city region is has level depth generation length size value likes
        retweets replies reposts shares comments lang language outcome category flag degree
        order""",
}
# Words that are common in headers and say nothing about the role.
_FILLERS = (
    "id ids name no nr number key code label col column str hash full the in at by of for with"
)

# Headers that name an edge's two ends only as a pair. The short ones are ordinary labels too.
SHORT_PAIRS = [("u", "v"), ("i", "j"), ("v1", "v2")]
_PAIRS = """source/target from/to src/dst src/dest src/tgt src/trg source/destination source/dest
    origin/destination fromnodeid/tonodeid fromnode/tonode fromid/toid sourceid/targetid
    srcid/dstid sourcenode/targetnode sender/receiver sender/recipient node1/node2 nodea/nodeb
    id1/id2 user1/user2 vertex1/vertex2 ego/alter"""
PAIRS = [tuple(pair.split("/")) for pair in _PAIRS.split()] + SHORT_PAIRS
# Words of more letters than this are not split into known words, which bounds the search.
_LONGEST_COMPOUND = 40
# A cell with more unknown words than this is a sentence, not a header. A higher limit accepts
# wordier headers, and mistakes more data for one.
_MOST_UNKNOWN = 2


def _by_word(kinds: dict[str, str]) -> dict[str, str]:
    """Invert a mapping from each kind to its words."""
    return {word: kind for kind, words in kinds.items() for word in words.split()}


_RELATION, _PLAIN_END, _NOUN = map(_by_word, (_RELATIONS, _PLAIN_ENDS, _NOUNS))
_WORDS = {*_RELATION, *_PLAIN_END, *_NOUN, *_FILLERS.split()}


@dataclass(frozen=True)
class HeaderMeaning:
    """What a header says about its column."""

    words: tuple[str, ...]
    noun: str | None  # what the cells are: a person, thing, time or trait
    end: str | None  # "source" or "target", if the header names or describes an end
    is_social: bool  # whether `end` comes from a social relation, as in `follower`

    @property
    def unknown(self) -> int:
        """The number of the header's words that are in none of the word lists."""
        return sum(not (w in _WORDS or w.isdecimal() or _VERB.fullmatch(w)) for w in self.words)

    @property
    def names_end(self) -> bool:
        """Whether the column holds the people at one end, rather than an attribute of them."""
        return self.end is not None and self.noun in (None, "person")

    @property
    def is_known(self) -> bool:
        """Whether the text reads as a header: it has a known meaning, and few unknown words."""
        return bool(self.noun or self.end or "id" in self.words) and self.unknown <= _MOST_UNKNOWN

    @property
    def singular(self) -> "HeaderMeaning | None":
        """The meaning of the last word's singular if that word is a plural, as `orders` is."""
        last = "".join(self.words[-1:])
        return meaning_of(last[:-1]) if re.fullmatch(r"[a-z]{2,}[^isua]s(?<!ids)", last) else None

    @property
    def is_either_end(self) -> bool:
        """Whether the header could name either end: `reply_user` may reply, or be replied to."""
        return self.end is None and any(map(_VERB.fullmatch, self.words))

    @property
    def points_back(self) -> bool:
        """Whether the header names whom or what the row came from, as `parent_id` does."""
        return self.end == "source" and self.is_social


@lru_cache(maxsize=4096)
def meaning_of(header: str) -> HeaderMeaning:
    """Interpret the words of a header.

    >>> [meaning_of(h).end for h in ("referred_user_id", "invitedby", "Follower ID", "reply_to")]
    ['target', 'source', 'target', 'source']
    >>> [meaning_of(h).noun for h in ("follower_count", "retweeted_status.user.id", "postID")]
    ['trait', 'person', 'thing']
    """
    words = tuple(part for word in words_of(header) for part in _split_compound(word) or [word])
    noun = _head_noun(words)
    social = _social_end(words)
    if set(words) - {"name"} in ({"referral"}, {"referrals"}):  # alone, the one who was referred
        noun = "person"
        social = "target"
    if "".join(words).startswith("reportsto"):  # the manager, although "to" names a target
        noun = noun or "person"
        social = "source"
    plain = next((_PLAIN_END[word] for word in words if word in _PLAIN_END), None)
    return HeaderMeaning(words, noun, social or plain, social is not None)


def _split_compound(word: str) -> list[str] | None:
    """Split a compound such as "userid" into known words, or return None if that fails.

    First names such as Toby, Destin and Tono stay whole: "by" and "in" must follow a participle,
    and two words of two letters must end in "id".
    """
    if word in _WORDS or _VERB.fullmatch(word):
        return [word]
    if len(word) > _LONGEST_COMPOUND or (len(word) == 4 and not word.endswith("id")):
        return None
    for cut in range(len(word) - 2, 1, -1):
        head = word[:cut]
        if word[cut:] in ("by", "in") and not head.endswith("ed"):
            continue
        if (head in _WORDS or _VERB.fullmatch(head)) and (rest := _split_compound(word[cut:])):
            return [head, *rest]
    return None


def _head_noun(words: tuple[str, ...]) -> str | None:
    """Return the kind of the header's main noun: "person", "thing", "time", "trait" or None.

    The main noun is usually the last, as in `user_age`, but it is the first in `date_of_case` and
    `num_friends`.
    """
    if words[:2] in (("number", "of"), ("no", "of")):
        return "trait"
    if len(words) > 1 and words[0] in ("date", "time", "num", "n", "total", "is", "has", "age"):
        return _NOUN[words[0]]
    if "at" in words[1:]:
        return "time"
    for word in reversed(words):
        if word in _NOUN and (len(word) > 1 or word == words[0]):
            # Before an unknown last word, as in `author_flair`, a noun only says whose it is.
            is_head = _NOUN[word] in ("time", "trait") or words[-1] in _WORDS or len(words[-1]) < 3
            return _NOUN[word] if is_head or _VERB.fullmatch(words[-1]) else None
        if (verb := _VERB.fullmatch(word)) and verb["ending"][:2] in ("er", "or", "ee"):
            return "person"
        if word == "by":
            return "person"
    is_name = "name" in words and set(words) <= {"name", "first", "last", "full", *_RELATION}
    return "person" if is_name else None


def _social_end(words: tuple[str, ...]) -> str | None:
    """Return the end that the first verb or word of social relation implies, or None."""
    for position, word in enumerate(words):
        after = set(words[position + 1 :])
        if verb := _VERB.fullmatch(word):
            is_sending = bool(verb["sending"])
            if end := _end_of_verb(is_sending, verb["ending"], after):
                return end
        if word in _RELATION:
            return OTHER_END[_RELATION[word]] if "of" in after else _RELATION[word]
    return None


def _end_of_verb(is_sending: bool, ending: str, after: set[str]) -> str | None:
    """Return the end that a verb names, given its ending and the words after it.

    For example, "inviter" and "invited by" name the source, and "invited" names the target.
    """
    doer = "source" if is_sending else "target"
    if "by" in after:
        return doer
    if "from" in after:
        return "source"
    if after & {"to", "of"}:
        return OTHER_END[doer]
    if ending[:2] in ("er", "or") or (ending == "ing" and is_sending):
        return doer
    return None if ending in ("", "e") else OTHER_END[doer]


def differ_by_index(one: str, other: str) -> bool:
    """Return whether two headers differ only in an index, as `Person 1` and `Person 2` do."""
    first = words_of(one)
    second = words_of(other)
    if len(first) != len(second) or len(first) < 2:
        return False
    differing = [a + b for a, b in zip(first, second, strict=True) if a != b]
    return differing in (["12"], ["ab"], ["ij"], ["xy"])


def named_end(header: str) -> str | None:
    """Return the end, "source" or "target", that a header such as `from_user` clearly names."""
    meaning = meaning_of(header)
    unknown_allowed = 1 if meaning.is_social else 0
    is_outright = meaning.names_end and meaning.unknown <= unknown_allowed
    return meaning.end if is_outright else None
