"""The user's limits on money and tasks, held against a journal."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from ...errors import BudgetError
from ...support.advice import spelled
from .journal import Journal, Task


class Budget(NamedTuple):
    """The limits ``max_cost`` and ``max_tasks``. None is no limit."""

    max_cost: float | None
    max_tasks: int | None

    def require(
        self, journal: Journal, costs: Sequence[Decimal], resent: Task | None = None
    ) -> None:
        """Refuse unless the journal's tasks and new ones at these costs all fit.

        A task that is resent counts once.
        """
        others = [task for task in journal.tasks if task is not resent]
        spent = sum((Decimal(task.cost) for task in others), Decimal(0))
        price = sum(costs, Decimal(0))
        what = "the next task"
        if len(costs) > 1:
            what = f"the next {len(costs)} tasks, which are of use only together,"
        if self.max_cost is not None and spent + price > Decimal(str(self.max_cost)):
            limit = spelled("max_cost", f"{self.max_cost:.2f}", quoted=False)
            raise BudgetError(
                f"{what} would cost ${price:.2f} and ${spent:.2f} is spent, which would pass "
                f"{limit}"
            )
        if self.max_tasks is not None and len(others) + len(costs) > self.max_tasks:
            raise BudgetError(f"{what} would pass {spelled('max_tasks', self.max_tasks)}")
