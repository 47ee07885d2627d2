"""Node labels: which cells name the same node, and how a typed name is looked up."""
