"""From a workbook, JSON records or pandas to a table; and from any table to some of its columns."""

import io
import re
import sys
import zipfile
import zlib
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, time
from typing import Any

from ..errors import InputError
from ..inputs import json_text
from ..inputs.header import Top, all_tops
from ..inputs.input_file import MAX_BYTES, InputFile
from ..inputs.table import Cell, Table
from ..support.advice import spelled
from ..support.text import magnitude, some_of

# So many cells take a few gigabytes as Python objects.
MAX_CELLS = 20_000_000
_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_pandas(value: object, *kinds: str) -> bool:
    """Say whether it is a DataFrame or a Series, or one of ``kinds``, without importing pandas."""
    pandas = sys.modules.get("pandas")
    if pandas is None:
        return False
    classes = tuple(getattr(pandas, kind) for kind in kinds or ("DataFrame", "Series"))
    return isinstance(value, classes)


def is_records(value: object) -> bool:
    """Say whether it is a list of dictionaries, as ``json.load`` and ``csv.DictReader`` give."""
    return (
        isinstance(value, list | tuple)
        and bool(value)
        and all(isinstance(entry, Mapping) for entry in value)
    )


def is_workbook(source: InputFile) -> bool:
    """Say whether the bytes begin as those of Excel's and LibreOffice's files do."""
    return source.data.startswith((_ZIP, _OLD_EXCEL))


def as_table(source: InputFile, pick: int | None = None, may_pick: bool = False) -> InputFile:
    """Convert a workbook or a JSON array to a table, and leave any other file as it is."""
    if is_workbook(source):
        return _from_workbook(source, pick, may_pick)
    # The bytes are looked at first, so that a binary file is not decoded.
    first_byte = source.data[:100].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1]
    if first_byte != b"[" or not re.match(r"\[\s*+[\[{]", source.head):
        return source
    entries = source.parsed(json_text.document)
    if is_records(entries):
        return from_records(source.name, entries)
    if not all(isinstance(entry, list) for entry in entries):
        raise source.error(
            None, "a table in JSON is an array of objects or an array of arrays, and not of both"
        )
    rows = (map(Cell.of, entry) for entry in entries)
    return Table.of(source.name, enumerate(rows, 1), headed=False)


def from_records(name: str, records: Sequence[Mapping[Any, Any]]) -> Table:
    """Convert records to a table. The keys are the columns, wherever in a record they stand."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    _require_room(name, len(keys) * len(records))
    return _headed(name, keys, ([record.get(key) for key in keys] for record in records))


def from_pandas(data: Any, with_index: bool) -> Table:
    """Convert a DataFrame or a Series to a table, perhaps with its index as the first columns.

    The rows are numbered from 1.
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
    sheets = _filled_sheets(source)
    if not sheets:
        raise source.error(None, "the workbook is empty")
    if (pick is None and len(sheets) > 1) or (pick or 1) > len(sheets):
        if may_pick:
            way = f"pick one with {spelled('pick', 'N', quoted=False)}, from 1 to {len(sheets)}"
        else:
            way = "save the one meant by itself"
        names = some_of([sheet.name for sheet in sheets])
        raise source.error(None, f"it has the sheets {names}; {way}")
    sheet = sheets[(pick or 1) - 1]
    _require_room(source.name, sheet.height * sheet.width)
    rows = (map(_shown, row) for row in sheet.to_python())
    first_row, _ = sheet.start
    return Table.of(source.name, enumerate(rows, first_row + 1), headed=False)


def _filled_sheets(source: InputFile) -> list[Any]:
    """Return the worksheets that are visible and not empty."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    faults = (CalamineError, zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError)
    try:
        if source.data.startswith(_ZIP):
            _require_modest(source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        sheets = [
            book.get_sheet_by_name(each.name)
            for each in book.sheets_metadata
            if each.typ == SheetTypeEnum.WorkSheet and each.visible == SheetVisibleEnum.Visible
        ]
    except faults as error:
        raise source.error(None, f"not a workbook, or damaged or cut short: {error}") from None
    return [sheet for sheet in sheets if sheet.start is not None]


def _require_modest(source: InputFile) -> None:
    """Refuse a workbook that is too large once it is unpacked.

    The reader fills the whole rectangle between a sheet's cells, so one stray cell could take all
    memory.
    """
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise source.error(None, f"larger than the limit of {MAX_BYTES >> 20} MiB, unpacked")
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                _require_room(source.name, _rectangle(archive.read(name)))


def _rectangle(sheet: bytes) -> int:
    """Count the cells from A1 to the last row and column that hold something."""
    last_row = 0
    columns = {b"A"}
    for cell in re.finditer(rb"""\sr=["']([A-Z]{1,7})(\d{1,10})["'][^<>]*+(?<!/)>""", sheet):
        columns.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    width = 0
    for letter in max(columns, key=lambda letters: (len(letters), letters)):
        width = 26 * width + letter - ord("A") + 1
    return last_row * width


def _shown(value: Any) -> str:
    """Write a workbook's cell as text, so that the number 1 and the text 1 are one label."""
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, bool | float):
        return f"{value:.15g}"
    return str(value).strip()


def picked(source: InputFile, columns: Sequence[Any]) -> Table:
    """Cut out the columns of these names, in this order.

    Letter case, spaces and underscores do not matter.
    """
    is_collection = isinstance(columns, Iterable) and not isinstance(columns, str | bytes)
    if is_collection:
        columns = list(columns)
    if not is_collection or len(columns) < 2:
        raise InputError(f"{spelled('columns')} must name at least two columns, not {columns!r}")
    wanted = [str(name).strip() for name in columns]

    def likeness(cells: list[str]) -> tuple[int, int]:
        return sum(bool(_places(cells, name)) for name in wanted), len(cells)

    nearest: list[str] = []
    for top in all_tops(source):
        header = top.row.cells
        found = [_places(header, name) for name in wanted]
        if all(found):
            return _cut(source, top, _distinct(source, wanted, found))
        nearest = max(nearest, header, key=likeness)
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


def _cut(source: InputFile, top: Top, places: list[int]) -> Table:
    cut = (
        (line, [cells[place] if place < len(cells) else "" for place in places])
        for line, cells in (top.row, *top.body())
    )
    table = Table.of(source.name, cut, headed=True, picked=True)
    table.guessed = source.guessed
    return table


def dataframe(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> Any:
    """Make a pandas DataFrame."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError(
            "to_dataframe needs pandas, which is optional: pip install pandas"
        ) from error
    return pandas.DataFrame(list(rows), columns=list(columns))
