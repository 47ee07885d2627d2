"""The role of each column in an edge table, a node table or an adoption log."""
