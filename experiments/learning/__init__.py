"""How well a network is learned from a log, against hidden models that are known."""
