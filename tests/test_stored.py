"""What users stored with an earlier release still opens."""

import pickle

import pytest

import pl_listcolor as lc
from tests.helpers import K3, LISTS, ROOT, final_state

STORED = ROOT / "tests" / "stored"


def test_pickles_of_release_0_1():
    stored = pickle.loads((STORED / "release_0_1.pickle").read_bytes())
    for strategy, layout in stored["layouts"].items():
        assert layout == lc.Layout(LISTS, strategy)
        assert layout.decode([0] * 10) == lc.Layout(LISTS, strategy).decode([0] * 10)
    template = stored["template"]
    assert final_state(template.layout, [template]) == pytest.approx(
        final_state(template.layout, [lc.ColoringGrover(lc.Layout(K3), 1)])
    )
    assert K3.is_proper(stored["result"].coloring) and stored["count"].estimate == 6
    for name in ("result", "count", "dry_run", "resources"):
        assert str(stored[name]) and stored[name].to_dict()
