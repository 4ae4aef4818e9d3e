from decimal import Decimal
from pathlib import Path

import pytest

import pl_listcolor as lc
from pl_listcolor.tables.cost_table import read_costs
from tests.formats.test_formats import SAVERS


def read(content):
    Path("costs").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_costs("costs", [1, "New York"], None)


@pytest.mark.parametrize("save", SAVERS)
@pytest.mark.parametrize(
    "text",
    [
        "vertex,color,cost\n1,red,1234.5\nNew York,2,-3\n",
        "Prices, spring\n\nExam;Room;Price (EUR)\n1;red;1.234,50\n;;\nNew York;2;-3\n",
        '1,red,"1234,5"\nNew York,2.0,-3,\n',
        "cost\tcolour\tnode\tnote\n$1,234.50\tred\t1\tx\n-3e0\t2\tNew York\n",
        '{"1": {"red": 1234.5}, "New York": {"2": -3}}',
    ],
)
def test_costs_however_they_were_saved(text, save):
    assert read(save(text)) == {1: {"red": Decimal("1234.5")}, "New York": {2: -3}}


@pytest.mark.parametrize(
    "text", ["red 0.125\nblue 2\n", "color;cost\nred;0,125\nblue;2\n", '{"red": 0.125, "blue": 2}']
)
def test_costs_by_color(text):
    assert read(text) == {"red": Decimal("0.125"), "blue": 2}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("red;1,234\n", "line 1.*decimals or thousands"),
        ("red;1,5\nblue;1.5\n", "decimal point and others"),
        ("color,cost\nred,1,5\n", "line 2.*needs quotes"),
        ("red,1,5\n", "'red' is not a vertex"),
        ("red,1\nblue,n/a\n", "line 2.*not a number"),
        ("red,1\nred,2\n", "different cost"),
        ("color,cost\n", "no row"),
        ("red,n/a\nblue,1\n", "line 1.*not a number"),
    ],
)
def test_bad_tables(text, cause):
    with pytest.raises(lc.InputError, match=cause):
        read(text)
