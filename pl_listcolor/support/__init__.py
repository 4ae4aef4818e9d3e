"""What every layer uses: argument checks, safe text, advice in messages, time limits and progress
bars.
"""
