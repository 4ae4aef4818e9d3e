"""listcolor.exact: a classical emulator of the search, exact at any width that its engines can
count.
"""
