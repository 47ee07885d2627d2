"""Tell a question about an outbreak from one about a campaign, as their wording differs."""

from collections.abc import Sized

from ...common.notes import Note
from ...network.snapshot import Snapshot
from .settings import Settings

# By code: what an outbreak's result says in place of a note that was written for a campaign.
_NOTES = {
    "assumed-cost": "No cost was given: assumed 1 each, so a budget counts doses or closures.",
    "appeal-updated": "The probabilities were updated by the cases so far.",
}


def is_outbreak(settings: Settings, network: Snapshot) -> bool:
    """Return whether people are blocked or recover, with no rival and no seeds to choose.

    An empty `blocked` asks about an outbreak in which nobody is protected. Beside an empty `rival`
    it does not, since a campaign that is repeated from its `Setup` gives both.
    """
    chooses_seeds = settings.question == "plan" and not settings.seeds_are_given
    if chooses_seeds or _names_anyone(settings.rival):
        return False
    if settings.question == "block" or network.recovers or _names_anyone(settings.blocked):
        return True
    return settings.blocked is not None and settings.rival is None


def _names_anyone(labels: object) -> bool:
    """Return whether a list of labels was given and is not empty, as a stored setup's may be."""
    return len(labels) > 0 if isinstance(labels, Sized) else labels is not None


def reworded(note: Note) -> Note:
    """Return the note in the words of an outbreak."""
    return Note(note.code, _NOTES[note.code]) if note.code in _NOTES else note
