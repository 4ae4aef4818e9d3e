"""Whether the cells of a column are lists of labels, or labels that happen to hold a space.

"AL1 BO2" is a list, and "North Dakota" is not. What tells them apart is that the members of lists
change places from one cell to the next, while the words of names keep theirs.
"""

import re
from collections import Counter
from collections.abc import Collection, Hashable, Iterable
from itertools import islice

# No name holds these marks.
_SURE_MARK = re.compile(r"\S\s*[;|]\s*\S")
# This is how a list in a DataFrame's cell looks once it has been saved as text.
_AS_PYTHON_PRINTS = re.compile(r"""[\[{](['"].*['"]|\d+(,? \d+)+)[\]}]""")
# These marks occur in names as well, such as "I/O" and "Art & Design".
_LOOSE_MARK = re.compile(r"(?<=\w)(?: ?[/+] ?| & )(?=\w)")
_COMMA = re.compile(r"\s*,\s*")
_SPACE = re.compile(r"\s+")
_CODE = re.compile(r"[^\W\d_]+[-_]?\d+\w?")
# Among many names, some share their words by chance, as "Art History" and "History of Art" do.
_LEAST_SHARE = 2 / 3
# So many labels show how a column is written.
_MOST_LOOKED_AT = 20_000


def is_surely_a_list(text: str) -> bool:
    """Say whether a cell is a list in brackets, or has a semicolon or a bar between two things."""
    return bool(_SURE_MARK.search(text) or _AS_PYTHON_PRINTS.fullmatch(text))


def at_loose_marks(text: str) -> list[str]:
    """Split a cell at each slash, plus sign or ampersand that stands between two words."""
    return _LOOSE_MARK.split(text)


def are_lists_at_loose_marks(texts: Iterable[str]) -> bool:
    """Say whether such marks part the members of lists, in a column that should hold lists."""
    return _a_list_parted_by(_LOOSE_MARK, list(dict.fromkeys(texts)), expected=True) is not None


def are_lists_of_codes(texts: Iterable[str]) -> bool:
    """Say whether some cells hold several codes, such as AL1, and no cell holds anything else."""
    parts = [re.split(r"[\s,;|]+", text) for text in set(texts) if text]
    are_codes = all(_CODE.fullmatch(part) for own in parts for part in own)
    cells_with = Counter(part for own in parts for part in set(own))
    first = {own[0] for own in parts}
    # The words of a name such as "CS101 A1" recur too, but keep their places.
    return are_codes and any(
        cells_with[part] > 1 and part in first for own in parts for part in own[1:]
    )


def a_list_among(labels: Iterable[Hashable], expected: bool = False) -> str | None:
    """Return a label that looks like a whole list of others, if there is one.

    With ``expected``, less evidence is asked for, since the table makes little sense otherwise.
    """
    texts = list(
        dict.fromkeys(label for label in islice(labels, _MOST_LOOKED_AT) if isinstance(label, str))
    )
    if sure := next(filter(is_surely_a_list, texts), None):
        return sure
    for mark in (_COMMA, _LOOSE_MARK, _SPACE):
        if found := _a_list_parted_by(mark, texts, expected):
            return found
        texts = [text for text in texts if not mark.search(text)]
    return None


def _a_list_parted_by(mark: re.Pattern[str], texts: list[str], expected: bool) -> str | None:
    parts = {text: mark.split(text.strip()) for text in texts}
    several = [text for text in texts if len(parts[text]) > 1]
    if not several:
        return None
    cells_with = Counter(part for own in parts.values() for part in set(own))
    # A name such as "Lee, Ann" has two parts in every cell, while lists differ in their lengths.
    lengths = {len(own) for own in parts.values()}
    are_ragged = mark is not _SPACE and len(lengths) > 1 and max(lengths) > 2
    if expected and are_ragged and max(cells_with.values()) > 1:
        return several[0]
    first = {own[0] for own in parts.values()}
    later = {part for own in parts.values() for part in own[1:]}
    moving = first & later

    def is_a_list(own: Collection[str]) -> bool:
        if all(map(_CODE.fullmatch, own)):
            return expected or bool(moving)
        are_alike = len({part.isdigit() for part in own}) == 1
        all_recur = all(cells_with[part] > 1 for part in own)
        return are_alike and not moving.isdisjoint(own) and (expected or all_recur)

    lists = [text for text in several if is_a_list(parts[text])]
    return lists[0] if len(lists) >= _LEAST_SHARE * len(several) else None
