"""Solve the Sudoku in puzzle.sudoku. A 9x9 grid is too wide for a state vector, so the emulator
runs it.
"""

from pathlib import Path

import pl_listcolor as lc

puzzle = lc.read(Path(__file__).with_name("puzzle.sudoku"))
result = lc.solve(puzzle, seed=1)
print(result)
