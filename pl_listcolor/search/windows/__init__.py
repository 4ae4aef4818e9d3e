"""Search a large problem window by window.

Fix the colors outside a set of vertices, the *window*, and strike them from the lists inside. What
is left is again a list-coloring problem, as small as one likes. :mod:`.coloring` and
:mod:`.improving` choose the windows. They know nothing of devices, and never solve a window
themselves; :mod:`.search` sizes each and gives it to the engine.
"""
