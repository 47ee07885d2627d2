"""Turn cells into columns with roles. A reading is chosen on evidence, or the user is asked.

The folders are strict layers. Each imports only from those listed below it.

roles/     the role of each column in an edge table, a node table or an adoption log
shapes/    the layout of the rows: the header, and an edge list, a matrix or adjacency lists
labels/    which cells name the same node, and the lookup of a node by its label
evidence/  what headers and cells suggest, dates and times, and the scoring of readings
cells/     grids and tables, and the numbers, units and placeholders in their cells
"""
