"""From cells to a table with roles. Every guess about a table is made here, as a named rule."""
