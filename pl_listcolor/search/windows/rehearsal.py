"""A dry run of windows. Which ones come up depends on the samples, so the emulator stands in for
the device.
"""

from itertools import islice

from ...encoding.costs import Costs
from ...problem import Coloring
from ..engine.prediction import Prediction
from ..engine.reduced import ReducedProblem
from ..engine.runner import Runner
from ..engine.session import Session
from ..results import PlannedTask
from .search import PAID_TRIALS, WindowSearch


class Rehearsal(WindowSearch):
    """The windows are sized for the real device, and nothing is sent to it."""

    def __init__(
        self, session: Session, reduced: ReducedProblem, index: int, costs: Costs | None
    ) -> None:
        super().__init__(session, reduced, index, costs)
        self.tasks: list[PlannedTask] = []

    @property
    def most_tasks(self) -> int:
        """A bound for any run, whatever its samples."""
        return self.most_windows * PAID_TRIALS * (1 if self.costs is None else 2)

    def run(self) -> list[PlannedTask]:
        """The tasks of one run with no noise."""
        coloring = self.find().coloring
        if coloring is not None and self.costs is not None:
            sum(self.gains(coloring))
        return self.tasks

    def find_in(self, reduced: ReducedProblem, runner: Runner) -> Coloring | None:
        weights = reduced.weights_for(runner.layout.problem)
        prediction = Prediction(runner, weights)
        trials = reduced.trials(
            runner, self.session.seed, f"{self.index}/w{len(self.session.windows)}"
        )
        twin = prediction.twin(runner.request)
        for trial in islice(trials, PAID_TRIALS if self.backend.paid else None):
            self.tasks.append(prediction.task(self.index, trial))
            if coloring := twin.checked_samples(
                trial.amplification, trial.shots, weights if trial.weighted else None
            ).coloring:
                return coloring
        return None
