"""Rounds with no iteration, drawn on this machine in place of a paid or noisy device."""

from __future__ import annotations

from ...devices.source import Source
from ...start.distribution import Weights
from ...start.sampler import Sampler, given_weights
from ...synthesis.amplification import Amplification
from ...templates.parameters import plain_weights
from .runner import CheckedSamples, RoundRunner, Runner


class StartDraws(RoundRunner):
    """The start state of a runner's layout, as a classical sampler."""

    name = "draws from the start"
    source = Source.CLASSICAL

    def __init__(self, runner: Runner) -> None:
        self.runner = runner
        self.guided = runner.guided

    def checked_samples(
        self, amplification: Amplification, shots: int, weights: Weights | None = None
    ) -> CheckedSamples:
        """Draw the samples that the circuit with no iteration would give, and check them."""
        assert amplification.iterations == 0
        layout = self.runner.layout
        by_code = layout.weights_by_code(plain_weights(layout.problem, weights))
        sampler = Sampler(layout.start, given_weights(layout.start, by_code))
        return self.runner.checked(sampler.draw(shots, self.runner.classical_rng))
