"""The one value that a workbook, JSON records, a DataFrame or some columns of a file become."""

from collections.abc import Hashable, Iterable, Mapping, Set
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

from ..support.labels import in_order, is_missing
from .input_file import InputFile


class Row(NamedTuple):
    """The cells of one line, stripped."""

    line: int
    cells: list[str]


class Cell(str):
    """The text of a cell that came as a Python value. As a label it is that value, exactly.

    Attributes:
        value: a NumPy scalar has become Python's own, and a whole float an integer.
        members: the cells of a collection, or None if the value is none.
        is_tuple: whether that collection is a tuple, which can also be a label by itself.
    """

    value: Any
    members: list["Cell"] | None
    is_tuple = False

    @classmethod
    def of(cls, value: Any) -> "Cell":
        """Wrap a Python value. A missing value gives an empty cell."""
        if type(value) in (str, int):  # This usual case needs none of the tests below.
            return cls._made(str(value), value, None)
        if getattr(value, "ndim", None) is not None and hasattr(value, "tolist"):
            value = value.tolist()
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping):
            ordered = in_order(value) if isinstance(value, Set) else value
            members = [cls.of(member) for member in ordered]
            values = tuple(member.value for member in members)
            cell = cls._made(str(values) if members else "", values, members)
            cell.is_tuple = isinstance(value, tuple)
            return cell
        if value is None or is_missing(value):
            return cls._made("", value, None)
        return cls._made(str(int(value) if isinstance(value, bool) else value), value, None)

    @classmethod
    def _made(cls, text: str, value: Any, members: list["Cell"] | None) -> "Cell":
        cell = cls(text.strip())
        cell.value = value
        cell.members = members
        return cell


@dataclass
class Table(InputFile):
    """Rows of cells.

    The readers of tables take it as they take a text file, whose rows they split themselves.

    Attributes:
        rows: those that are not empty, without empty cells at their ends.
        headed: whether the first row is known to name the columns.
        picked: whether the user has chosen the columns.
    """

    rows: list[Row] = field(default_factory=list, repr=False)
    headed: bool = False
    picked: bool = False

    @classmethod
    def of(
        cls,
        name: str,
        rows: Iterable[tuple[int, Iterable[str]]],
        headed: bool,
        picked: bool = False,
    ) -> "Table":
        """Make a table from numbered rows."""
        kept = []
        for line, given in rows:
            cells = list(given)
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                kept.append(Row(line, cells))
        return cls(name, b"", rows=kept, headed=headed, picked=picked)

    @cached_property
    def text(self) -> str:
        """The rows with tabs between their cells, for the readers that look at text."""
        width = max((len(cells) for _, cells in self.rows), default=0)
        padded = (cells + [""] * (width - len(cells)) for _, cells in self.rows)
        return "".join(
            "\t".join(" ".join(cell.split()) for cell in cells) + "\n" for cells in padded
        )

    @property
    def suffix(self) -> str:
        return "tsv"

    def label(self, text: str) -> Hashable:
        if not isinstance(text, Cell):
            return super().label(text)
        if type(text.value) not in (str, int) and (
            isinstance(text.value, Mapping) or is_missing(text.value)
        ):
            raise self.error(None, f"{text.value!r} cannot name a vertex or a color")
        value: Hashable = text.value
        return value

    def is_number(self, text: str) -> bool:
        if isinstance(text, Cell) and not isinstance(text.value, str):
            return bool(text) and isinstance(text.value, Real | Decimal)
        return super().is_number(str(text))

    def _place(self, line: int | None) -> str:
        return f"{self.name}, row {line}" if line else self.name
