"""The PennyLane operations, and what is read off their decompositions."""
