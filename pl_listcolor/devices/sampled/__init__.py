"""Estimates of p, and proper colorings to go with them, for problems that the emulator cannot
count.
"""
