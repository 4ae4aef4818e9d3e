"""Kinds of file that we do not read, and that are easy to know."""

import re

from .input_file import InputFile

_AS_CSV = "Save its table as CSV or as a workbook"
_UNPACK = "Unpack it first; only gzip is unpacked here"
_ENROLMENTS = "Give a table with the columns student and course instead"
_EDGES = "Give a table of the edges instead"

_BY_FIRST_BYTES = (
    (rb"%PDF-\d", "a PDF document", _AS_CSV),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", _EDGES),
    (rb"PAR1[\x00-\x1f]", "a Parquet file", "Load it with pandas, and give the DataFrame"),
    (rb"ARROW1\0", "an Arrow or Feather file", "Load it with pandas, and give the DataFrame"),
    (rb"SQLite format 3\0", "an SQLite database", _AS_CSV),
    (rb"\x93NUMPY|\x89HDF|MATLAB \d\.\d MAT-file", "an array in binary form", _AS_CSV),
    (rb"\x80[\x02-\x05]", "a Python pickle", "Load it yourself if you trust it"),
    (rb"\0\0\x27\x0a", "a shapefile", "Write its neighbors to a .gal file with GeoDa or PySAL"),
    (rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|\x28\xb5\x2f\xfd|Rar!\x1a", "an archive", _UNPACK),
    (rb"(?s)PK\x03\x04.*word/", "a Word document", _AS_CSV),
)
_BY_TEXT = (
    (r"\[Exams:\d+\]", "an ITC 2007 exam file", _ENROLMENTS),
    (r"Name:.*\nCourses: *\d+\nRooms:", "an ITC 2007 course file", _ENROLMENTS),
    (r"(?:c(?: .*)?\n)*+p w?cnf \d", "a formula for a SAT solver", _EDGES),
    (r"NAME *:.*\n(?:.*\n){0,3}TYPE *: *A?TSP", "a TSPLIB file", _EDGES),
)
# The signs of all these kinds stand within the first bytes.
_BEGINNING = 4000


def refuse_foreign_kind(source: InputFile) -> None:
    """Refuse a file of a kind that is not read, and say what to give instead."""
    first_bytes = source.data[:_BEGINNING]
    text = first_bytes.decode("utf-8-sig", "replace").replace("\r\n", "\n").lstrip()
    matches = [entry for sign, *entry in _BY_FIRST_BYTES if re.match(sign, first_bytes)]
    matches += [entry for sign, *entry in _BY_TEXT if re.match(sign, text)]
    for kind, advice in matches:
        raise source.error(None, f"this is {kind}, and such files are not read. {advice}")
