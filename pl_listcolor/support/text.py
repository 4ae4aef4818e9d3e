"""Numbers and users' labels as text, for messages, terminals and notebooks."""

import html
import math
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

# This is as many rows as pandas shows of a DataFrame.
_TABLE_ROWS = 60
_UNITS = (
    ("years", 31_557_600),
    ("days", 86_400),
    ("hours", 3600),
    ("minutes", 60),
    ("s", 1),
    ("ms", 1e-3),
)


def magnitude(number: float) -> str:
    """Write a count of any size briefly, even past the range of a float.

    >>> magnitude(12480), magnitude(19_123_456_789_012), magnitude(3**1000)
    ('12,480', '1.9e13', '1.3e477')
    """
    return f"{round(number):,}" if number < 10**9 else power_of_ten(math.log10(number))


def in_full(number: float) -> str:
    """Write a number that is itself the answer, with all its digits unless they fill the line.

    >>> in_full(2_845_658_400), in_full(3**1000)
    ('2,845,658,400', '1.32e477')
    """
    if number < 10**15:
        return f"{round(number):,}"
    digits = math.log10(number)
    mantissa, carry = f"{10 ** (digits % 1):.2e}".split("e")
    return f"{mantissa}e{int(digits) + int(carry)}"


def in_words(number: Any) -> str:
    """Write a count from a rough model, to two digits.

    >>> in_words(431_207), in_words(12_952_774), in_words(3 * 10**12)
    ('430,000', '13 million', '3.0e12')
    """
    rounded = float(f"{number:.2g}")
    return f"{rounded / 1e6:g} million" if 1e6 <= rounded < 1e9 else magnitude(rounded)


def plural(number: int, noun: str, many: str | None = None) -> str:
    """Write a count with its noun."""
    return f"{magnitude(number)} {noun if number == 1 else many or noun + 's'}"


def printable(label: object) -> str:
    """Write a label so that it cannot break a line or steer a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(label))


def text_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Lay rows out in aligned columns."""
    cells = [list(header), *([printable(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def html_table(caption: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Write the first rows as an HTML table with every cell escaped."""

    def escape(cell: object) -> str:
        # A notebook typesets text between dollar signs unless they stand in separate elements.
        return html.escape(str(cell)).replace("$", "<span>$</span>")

    def line(tag: str, row: Sequence[object]) -> str:
        cells = "".join(f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in row)
        return f"<tr>{cells}</tr>"

    shown = list(islice(rows, _TABLE_ROWS + 1))
    if len(shown) > _TABLE_ROWS:
        shown[-1] = ["…"] * len(header)
    body = "".join(line("td", row) for row in shown)
    head = line("th", header)
    return f"<p>{escape(caption)}</p><table><thead>{head}</thead><tbody>{body}</tbody></table>"


def rounded_up(bound: float) -> str:
    """Write a bound to two digits, so that it is still a bound."""
    unit = 10.0 ** (math.floor(math.log10(max(bound, 1e-300))) - 1)
    return f"{math.ceil(bound / unit - 1e-9) * unit:.2g}"


def power_of_ten(exponent: float) -> str:
    """Write 10 to any power, to two digits.

    >>> power_of_ten(-0.5), power_of_ten(-412.3), power_of_ten(-math.inf)
    ('0.32', '5.0e-413', '0')
    """
    if exponent == -math.inf or -3 <= exponent < 2:
        return f"{10**exponent:.2g}".replace("1e+02", "100")
    mantissa, carry = f"{10 ** (exponent % 1):.1e}".split("e")
    return f"{mantissa}e{math.floor(exponent) + int(carry)}"


def duration(log10_seconds: float) -> str:
    """Write a time of any length in the unit that suits it.

    >>> duration(-2), duration(4), duration(50)
    ('10 ms', '2.8 hours', '3.2e42 years')
    """
    if log10_seconds == -math.inf:
        return "no time"
    fitting = (pair for pair in _UNITS if log10_seconds >= math.log10(pair[1]))
    unit, seconds = next(fitting, _UNITS[-1])
    exponent = log10_seconds - math.log10(seconds)
    if 2 <= exponent < 6:
        two_digits = round(10**exponent, 1 - int(exponent))
        return f"{two_digits:,.0f} {unit}"
    return f"{power_of_ten(exponent)} {unit}"


def some_of(labels: Sequence[object], most: int = 8) -> str:
    """List labels for a message.

    >>> some_of(["a", 2, "c"], 2)
    "'a', 2 and 1 more"
    """
    shortened = (str(label)[:40] if isinstance(label, str) else label for label in labels[:most])
    shown = ", ".join(map(repr, shortened))
    if len(labels) > most:
        return f"{shown} and {len(labels) - most:,} more"
    return shown
