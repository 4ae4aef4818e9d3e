"""The user's limits on money and tasks, held against a journal."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from ...errors import BudgetError
from ...support.advice import spelled
from .journal import Journal


class Budget(NamedTuple):
    """``max_cost`` and ``max_tasks``; None is no limit."""

    max_cost: float | None
    max_tasks: int | None

    def require(self, journal: Journal, costs: Sequence[Decimal]) -> None:
        """Refuse unless the journal's tasks and new ones at these costs all fit."""
        what = f"the next {len(costs)} tasks, which are of use only together," if len(costs) > 1 else "the next task"
        price = sum(costs, Decimal(0))
        if self.max_cost is not None and journal.spent + price > Decimal(str(self.max_cost)):
            limit = spelled("max_cost", f"{self.max_cost:.2f}", quoted=False)
            if not costs:
                raise BudgetError(f"a task may have to be sent again, but ${journal.spent:.2f} would pass {limit}")
            raise BudgetError(
                f"{what} would cost ${price:.2f} and ${journal.spent:.2f} is spent, which would pass {limit}"
            )
        if self.max_tasks is not None and len(journal.tasks) + len(costs) > self.max_tasks:
            raise BudgetError(f"{what} would pass {spelled('max_tasks', self.max_tasks)}")
