"""Timing and tables for the benchmarks."""

import json
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, row by row as the rows come."""
    print("\n| " + " | ".join(map(str, header)) + " |\n|" + " --- |" * len(header), flush=True)
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def best_time(call: Callable[[], object], repeats: int = 3) -> float:
    """The shortest of several runs, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def in_new_process(
    setup: str, expression: str, timeout: float | None = None
) -> tuple[Any, float, float]:
    """Evaluate with cold caches. Returns the value, the seconds of ``expression`` and the peak MiB.

    The peak comes from Linux's /proc, since ``getrusage`` would report that of the parent if it is
    higher.
    """
    code = (
        f"import json, time\n{setup}\nstart = time.perf_counter()\nvalue = {expression}\n"
        "peak = int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) / 1024\n"
        "print(json.dumps([value, time.perf_counter() - start, peak]))"
    )
    output = subprocess.check_output([sys.executable, "-c", code], text=True, timeout=timeout)
    value, seconds, peak = json.loads(output.splitlines()[-1])
    return value, seconds, peak
