"""The diffusion rules, and their compilation with a network to the one table that engines see."""
