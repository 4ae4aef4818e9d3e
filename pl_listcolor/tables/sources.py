"""From a workbook, JSON records or pandas to a table; and from any table to some of its columns."""

import io
import re
import sys
import zipfile
import zlib
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, time
from functools import reduce
from typing import Any

from ..errors import InputError
from ..inputs import json_text
from ..inputs.input_file import MAX_BYTES, InputFile
from ..inputs.rows import possible_headers
from ..inputs.table import Cell, Table
from ..support.advice import spelled
from ..support.text import magnitude, some_of

MAX_CELLS = 20_000_000
_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_pandas(value: object, *kinds: str) -> bool:
    """Whether it is a DataFrame or a Series, or one of ``kinds``. pandas is not imported for
    that.
    """
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(
        value, tuple(getattr(pandas, k) for k in kinds or ("DataFrame", "Series"))
    )


def is_records(value: object) -> bool:
    """Whether it is a list of dictionaries, as ``json.load`` and ``csv.DictReader`` give."""
    return (
        isinstance(value, list | tuple)
        and bool(value)
        and all(isinstance(entry, Mapping) for entry in value)
    )


def is_workbook(source: InputFile) -> bool:
    """Whether the bytes begin as those of Excel's and LibreOffice's files do."""
    return source.data.startswith((_ZIP, _OLD_EXCEL))


def as_table(source: InputFile, pick: int | None = None, may_pick: bool = False) -> InputFile:
    """The cells of a workbook or of a JSON array. Any other file stays as it is."""
    if is_workbook(source):
        return _from_workbook(source, pick, may_pick)
    if source.data[:100].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] == b"[" and re.match(
        r"\[\s*+[\[{]", source.head
    ):
        entries = source.parsed(json_text.document)
        if is_records(entries):
            return from_records(source.name, entries)
        if not all(isinstance(entry, list) for entry in entries):
            raise source.error(
                None,
                "a table in JSON is an array of objects or an array of arrays, and not of both",
            )
        return Table.of(
            source.name, enumerate((map(Cell.of, entry) for entry in entries), 1), headed=False
        )
    return source


def from_records(name: str, records: Sequence[Mapping[Any, Any]]) -> Table:
    """The keys are the columns, wherever in a record they stand."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    _require_room(name, len(keys) * len(records))
    return _headed(name, keys, ([record.get(key) for key in keys] for record in records))


def from_pandas(data: Any, with_index: bool) -> Table:
    """A DataFrame or Series, perhaps with its index as the first columns. Rows are numbered from
    1.
    """
    name = f"the {type(data).__name__}"
    frame = (
        data.to_frame("value" if data.name is None else data.name)
        if is_pandas(data, "Series")
        else data
    )
    _require_room(name, frame.size)
    header = list(frame.columns)
    rows = frame.itertuples(index=False, name=None)
    if not with_index:
        return _headed(name, header, rows)
    keys = frame.index if frame.index.nlevels > 1 else ((key,) for key in frame.index)
    names = ["index" if level is None else level for level in frame.index.names]
    return _headed(
        name, names + header, ((*key, *row) for key, row in zip(keys, rows, strict=True))
    )


def _headed(name: str, header: Sequence[Any], rows: Iterable[Sequence[Any]]) -> Table:
    return Table.of(name, enumerate(map(Cell.of, row) for row in (header, *rows)), headed=True)


def _require_room(name: str, cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"{name}: {magnitude(cells)} cells is past the limit of {MAX_CELLS:,}")


def _from_workbook(source: InputFile, pick: int | None, may_pick: bool) -> Table:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if source.data.startswith(_ZIP):
            _require_modest(source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        shown = (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
        sheets = [
            book.get_sheet_by_name(s.name)
            for s in book.sheets_metadata
            if (s.typ, s.visible) == shown
        ]
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        NotImplementedError,
        RuntimeError,
    ) as error:
        raise source.error(None, f"not a workbook, or damaged or cut short: {error}") from None
    if not (sheets := [sheet for sheet in sheets if sheet.start is not None]):
        raise source.error(None, "the workbook is empty")
    if (pick is None and len(sheets) > 1) or (pick or 1) > len(sheets):
        choice = f"pick one with {spelled('pick', 'N', quoted=False)}, from 1 to {len(sheets)}"
        names = some_of([sheet.name for sheet in sheets])
        raise source.error(
            None,
            f"it has the sheets {names}; {choice if may_pick else 'save the one meant by itself'}",
        )
    sheet = sheets[(pick or 1) - 1]
    _require_room(source.name, sheet.height * sheet.width)
    rows = (map(_shown, row) for row in sheet.to_python())
    first_row, _ = sheet.start or (0, 0)
    return Table.of(source.name, enumerate(rows, first_row + 1), headed=False)


def _require_modest(source: InputFile) -> None:
    """The reader fills the whole rectangle between a sheet's cells, so one stray cell could take
    all memory.
    """
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise source.error(None, f"larger than the limit of {MAX_BYTES >> 20} MiB, unpacked")
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                last_row = 0
                columns = {b"A"}
                for cell in re.finditer(
                    rb"""\sr=["']([A-Z]{1,7})(\d{1,10})["'][^<>]*+(?<!/)>""", archive.read(name)
                ):
                    last_row = max(last_row, int(cell[2]))
                    columns.add(cell[1])
                width = max(
                    reduce(lambda number, letter: 26 * number + letter - 64, word, 0)
                    for word in columns
                )
                _require_room(source.name, last_row * width)


def _shown(value: Any) -> str:
    """A workbook's cell as text, so that the number 1 and the text 1 are one label, as they
    look.
    """
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, bool | float):
        return f"{value:.15g}"
    return str(value).strip()


def picked(source: InputFile, columns: Sequence[Any]) -> Table:
    """The columns of these names, in this order. Letter case, spaces and underscores do not
    matter.
    """
    if (
        isinstance(columns, str | bytes)
        or not isinstance(columns, Iterable)
        or len(columns := list(columns)) < 2
    ):
        raise InputError(f"{spelled('columns')} must name at least two columns, not {columns!r}")
    wanted = [str(name).strip() for name in columns]
    nearest: list[str] = []
    for _, (line, header), every_row in possible_headers(source):
        found = [_places(header, name) for name in wanted]
        if all(found):
            return _cut(
                source,
                [row for row in every_row() if row.line >= line],
                _distinct(source, wanted, found),
            )
        nearest = max(
            nearest,
            header,
            key=lambda cells: (sum(bool(_places(cells, n)) for n in wanted), len(cells)),
        )
    if not nearest:
        raise source.error(None, "the table is empty")
    absent = next(name for name in wanted if not _places(nearest, name))
    raise source.error(
        None, f"there is no column {absent!r}; the columns are {some_of(nearest, 30)}"
    )


def _places(header: Sequence[str], name: str) -> list[int]:
    exact = [place for place, cell in enumerate(header) if cell == name]
    return exact or [place for place, cell in enumerate(header) if _plain(cell) == _plain(name)]


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.casefold())


def _distinct(source: InputFile, wanted: list[str], found: list[list[int]]) -> list[int]:
    for name, places in zip(wanted, found, strict=True):
        if len(places) > 1 or found.count(places) > 1:
            raise source.error(None, f"the column {name!r} is named twice")
    return [place for (place,) in found]


def _cut(source: InputFile, rows: Sequence[tuple[int, list[str]]], places: list[int]) -> Table:
    (_, header), *_ = rows
    # a report may repeat its header
    kept = (row for i, row in enumerate(rows) if not i or row[1] != header)
    cut = (
        (line, [cells[place] if place < len(cells) else "" for place in places])
        for line, cells in kept
    )
    table = Table.of(source.name, cut, headed=True, picked=True)
    table.guessed = source.guessed
    return table


def dataframe(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> Any:
    """The way back to pandas."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError(
            "to_dataframe needs pandas, which is optional: pip install pandas"
        ) from error
    return pandas.DataFrame(list(rows), columns=list(columns))
