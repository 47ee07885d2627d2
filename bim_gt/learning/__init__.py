"""From a log of past cascades to a network with learned probabilities and delays."""
