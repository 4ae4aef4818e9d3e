"""The loop that runs a plan."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from ...errors import LimitError
from .plan import Stage

_Answer = TypeVar("_Answer")


class NoAnswer(NamedTuple):
    """Why a stage could not answer.

    Attributes:
        reason: a clause for the result's message, if another stage takes over.
        refusal: the error for the user, if none does.
    """

    reason: str
    refusal: LimitError


class Route:
    """One part's way through its stages. It never goes back, so a later question resumes the last.

    Attributes:
        ran: the names of the stages that have run, which several routes may share.
    """

    def __init__(
        self,
        stages: Sequence[Stage],
        ran: list[str],
        on_turn: Callable[[NoAnswer, Stage], None] | None = None,
    ) -> None:
        self.stages = stages
        self.ran = ran
        self._on_turn = on_turn
        self._place = 0

    @property
    def stage(self) -> Stage:
        """The stage whose turn it is."""
        return self.stages[self._place]

    @property
    def at_last_stage(self) -> bool:
        """Whether no stage is left to take over."""
        return self._place == len(self.stages) - 1

    def follow(self, ask: Callable[[Stage], _Answer | NoAnswer]) -> _Answer:
        """Ask each stage in turn, and return the first answer."""
        while True:
            if self.stage.name not in self.ran:
                self.ran.append(self.stage.name)
            answer = ask(self.stage)
            if not isinstance(answer, NoAnswer):
                return answer
            if self.at_last_stage:
                raise answer.refusal
            self._place += 1
            if self._on_turn is not None:
                self._on_turn(answer, self.stage)
