"""The circuits of A, which prepares the start state."""
