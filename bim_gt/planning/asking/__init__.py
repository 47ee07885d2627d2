"""Turns a caller's keywords into a checked `Session`: network, constraints, goal and workers."""
