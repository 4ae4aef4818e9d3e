"""What every reader shares: a file as text or rows, the draft of a problem, and the choice among
readings.
"""
