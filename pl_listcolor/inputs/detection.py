"""Which format a file is in. Exactly one problem must come of the formats that fit it best."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ..errors import InputError
from ..support.advice import spelled
from ..support.text import plural
from .base import Fit, Format, PickError, Request, UnclearError
from .draft import Draft
from .input_file import InputFile, quoted
from .rows import plain_rows


def detect(request: Request, candidates: Sequence[Format]) -> Format:
    """Choose a file's format. Unmistakable content decides, then the name, then the best fit."""
    source = request.source
    for form in candidates:
        if form.binary and form.fit(request):
            return form
    if not source.text.strip():
        raise source.error(None, "the file is empty")
    named = [form for form in candidates if source.suffix in form.suffixes]
    with _quietly(source):
        fits = _fits(request, candidates, named)
        is_signed = Fit.SIGNED in fits.values()
        considered = named if named and not is_signed else candidates
        best = max(fits.get(form.name, Fit.NO) for form in considered)
        if best == Fit.NO and named:
            return named[0]  # Its reader says best what is wrong.
        if best == Fit.NO:
            raise _unknown(source, candidates)
        return _only_reading(request, [form for form in considered if fits.get(form.name) == best])


def _fits(request: Request, candidates: Sequence[Format], named: list[Format]) -> dict[str, Fit]:
    """Ask each text format how well it fits, unless it could no longer be chosen."""
    fits: dict[str, Fit] = {}
    for form in sorted(candidates, key=lambda form: -form.ceiling):
        so_far = max(fits.values(), default=Fit.NO)
        could_win = so_far <= form.ceiling or (form in named and so_far < Fit.SIGNED)
        if could_win and not form.binary:
            fits[form.name] = form.fit(request)
    return fits


@contextmanager
def _quietly(source: InputFile) -> Iterator[None]:
    source.quiet = True
    try:
        yield
    finally:
        source.quiet = False


def _only_reading(request: Request, fitting: list[Format]) -> Format:
    """Return a format that fits, if all that fit give the same problem."""
    if len(fitting) == 1:
        return fitting[0]
    # Of equal readings, take one that a file of lists may add to.
    fitting.sort(key=lambda form: form.complete)
    readings: dict[Any, tuple[Format, str]] = {}
    for form in fitting:
        draft = Draft(request.source)
        try:
            form.read(request, draft)
        except PickError:
            readings[form.name] = form, "several problems"
        except InputError:
            continue
        else:
            readings.setdefault(draft.identity(), (form, draft.size()))
    if len(readings) < 2:
        return next((form for form, _ in readings.values()), fitting[0])
    options = "; or ".join(
        f"{form.summary} ({size}), with {spelled('format', form.name)}"
        for form, size in readings.values()
    )
    error = UnclearError(
        f"{request.source.name}: the content is ambiguous. Say whether it is {options}"
    )
    error.readings = [form for form, _ in readings.values()]
    raise error


def _unknown(source: InputFile, candidates: Sequence[Format]) -> InputError:
    """Say what the file looks like."""
    _, first = next(source.lines())
    widths = [len(row.cells) for row in source.parsed(plain_rows)]
    if first.startswith("<"):
        shape = "XML or HTML, but not GraphML"
    elif first.startswith("["):
        shape = "a JSON array"
    elif not widths:
        shape = "comments, or text with an open quote"
    elif min(widths) == max(widths):
        shape = f"{plural(len(widths), 'row')} of {plural(max(widths), 'cell')}"
    else:
        shape = f"{plural(len(widths), 'row')} of {min(widths)} to {max(widths)} cells"
    names = ", ".join(form.name for form in candidates)
    return UnclearError(
        f"{source.name}: cannot tell the format: it looks like {shape}, beginning {quoted(first)}. "
        f"To learn why a format does not fit, name it with {spelled('format')}: {names}"
    )
