"""The network, and the steps that turn tables of edges and nodes into one."""
