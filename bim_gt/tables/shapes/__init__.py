"""The layout of a table: where its header is, and whether it holds edges, a matrix or lists."""
