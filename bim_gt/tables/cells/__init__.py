"""Grids, tables and columns, and the numbers, units and placeholders in their cells."""
