"""The classes of the results that the planning functions return."""
