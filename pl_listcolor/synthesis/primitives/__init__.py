"""Reversible building blocks that know nothing of graphs: ANDs, multiplexed rotations, adders."""
