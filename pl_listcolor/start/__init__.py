"""The start state as a probability distribution, and the choice of its order.

No circuit is built here.
"""

from ..aliases import Relic

Start = Outlook = Sampler = Relic  # Pickles of a used emulator name these here.
