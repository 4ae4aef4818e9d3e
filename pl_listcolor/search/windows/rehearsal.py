"""A dry run of windows.

Which windows come up depends on the samples, so the emulator stands in for the device.
"""

from ...devices.backend import Backend
from ...encoding.costs import Costs
from ...problem import Coloring
from ..engine.prediction import Prediction
from ..engine.reduced import ReducedProblem
from ..engine.runner import Runner
from ..engine.schedule import first_circuits
from ..engine.session import Session
from ..engine.trials import trials_for
from ..results import PlannedTask
from .search import PAID_TRIALS, WindowSearch


class Rehearsal(WindowSearch):
    """The windows are sized for the real device, and nothing is sent to it."""

    def __init__(
        self,
        session: Session,
        reduced: ReducedProblem,
        index: int,
        backend: Backend,
        costs: Costs | None,
    ) -> None:
        super().__init__(session, reduced, index, backend, costs)
        self.tasks: list[PlannedTask] = []

    @property
    def most_tasks(self) -> int:
        """A bound for any run, whatever its samples."""
        loops = 1 if self.costs is None else 2  # One loop colors, and another improves.
        return loops * self.most_windows * PAID_TRIALS

    def run(self) -> list[PlannedTask]:
        """Rehearse one run with no noise, and return its tasks."""
        coloring = self.find().coloring
        if coloring is not None and self.costs is not None:
            for _ in self.gains(coloring):
                pass
        return self.tasks

    def find_in(self, reduced: ReducedProblem, runner: Runner) -> Coloring | None:
        weights = reduced.weights_for(runner.layout.problem)
        prediction = Prediction(runner, weights)
        emulated = prediction.on_the_emulator(runner.request)
        trials = trials_for(reduced, runner, self.session.seed, self.window_name)
        for trial in first_circuits(trials, self.most_trials(runner)):
            if not trial.classical:
                self.tasks.append(prediction.task(self.index, "windows", trial))
            samples = emulated.checked_samples(
                trial.amplification, trial.shots, weights if trial.weighted else None
            )
            if samples.coloring:
                return samples.coloring
        return None
