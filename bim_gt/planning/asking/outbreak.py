"""Tell a question about an outbreak from one about a campaign, as their wording differs."""

from ...common.notes import Note
from ...network.snapshot import Snapshot
from .settings import Settings

# By code: what an outbreak's result says in place of a note that was written for a campaign.
_NOTES = {
    "assumed-cost": "No cost was given: assumed 1 each, so a budget counts doses or closures.",
    "appeal-updated": "The probabilities were updated by the cases so far.",
}


def is_outbreak(settings: Settings, network: Snapshot) -> bool:
    """Return whether people are blocked or recover, in a question that has no rival."""
    blocks = settings.question == "block" or settings.blocked is not None
    return settings.rival is None and (blocks or network.recovers)


def reworded(note: Note) -> Note:
    """Return the note in the words of an outbreak."""
    return Note(note.code, _NOTES[note.code]) if note.code in _NOTES else note
