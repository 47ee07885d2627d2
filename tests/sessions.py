"""A question's inner state, for tests of the parts below the public functions."""

from bim_gt.planning.asking.session import Session
from bim_gt.planning.asking.settings import Settings


def session_of(network, keywords):
    return Session(network, Settings.of("plan", keywords))
