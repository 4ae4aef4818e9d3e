"""From the user's labels to numbers, codes on wires, and costs in whole steps."""
