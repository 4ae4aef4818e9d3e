"""What counts as free memory."""

import networkx as nx
import psutil
import pytest

import pl_listcolor as lc
from pl_listcolor.devices import capacity


def test_the_process_own_memory_limit_is_respected(monkeypatch):
    resource = pytest.importorskip("resource")
    allowed = psutil.Process().memory_info().vms + 2**30
    monkeypatch.setattr(resource, "getrlimit", lambda _: (allowed, allowed))
    with pytest.raises(lc.LimitError, match="needs 28 wires"):
        lc.GroverSearch(lc.Problem(nx.cycle_graph(12), 3)).sample(1, 1)


def test_what_a_container_has_used_is_not_free(monkeypatch, tmp_path):
    for name, text in {
        "max": "9000",
        "current": "8000",
        "stat": "anon 7500\ninactive_file 500\n",
    }.items():
        (tmp_path / f"memory.{name}").write_text(text)
    monkeypatch.setattr(capacity, "_CONTROL_GROUPS", [(tmp_path, *capacity._CONTROL_GROUPS[0][1:])])
    assert capacity.free_memory() == 1500
