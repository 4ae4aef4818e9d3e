"""The mathematics behind the circuits. Nothing here imports PennyLane."""
