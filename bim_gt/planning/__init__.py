"""The public questions, one to a file: select, evaluate, compare, block and the others."""
