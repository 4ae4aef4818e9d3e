"""O_uv, the oracle of one edge."""

from collections.abc import Hashable, Iterable
from typing import Any

from pennylane.operation import Operator
from pennylane.wires import Wires

from ..errors import InputError
from ..synthesis.oracle.overlap import Overlap
from ..synthesis.oracle.reduction import check_method, circuit_list
from ..synthesis.strategies.paper import edge_block
from .base import Template, operators, registered


@registered
class EdgeOracle(Template):
    r"""Flip the last wire where the two ends of an edge have different colors.

    .. math:: O_{uv} \lvert i, j, t\rangle = \lvert i, j, t \oplus [u_i \ne v_j]\rangle

    Here :math:`u_i` is ``list_u[i]`` and :math:`v_j` is ``list_v[j]``. The formula holds for codes
    within the lists.

    Args:
        list_u: the colors of u, coded by position.
        list_v: the colors of v.
        wires: the wires of u, those of v, and last the target.
        method: how :func:`oracle_reduction` finds the gates.

    Raises:
        InputError: a list is empty, or the wires do not match.

    >>> len(EdgeOracle([0, 1, 2], [0, 1, 2], wires=range(5)).decomposition())
    2
    """

    symbol = "O_uv"

    def __init__(
        self,
        list_u: Iterable[Hashable],
        list_v: Iterable[Hashable],
        wires: Any,
        method: str = "paper",
    ) -> None:
        check_method(method)
        list_u = circuit_list("u", list_u)
        list_v = circuit_list("v", list_v)
        wires = Wires(wires)
        needed = Overlap.of(list_u, list_v).bits + 1
        if len(wires) != needed:
            raise InputError(
                f"these lists need {needed} wires, the target included, not {len(wires)}"
            )
        self.set_up([], wires, list_u=list_u, list_v=list_v, method=method)

    @staticmethod
    def compute_decomposition(
        wires: Any, list_u: tuple[Hashable, ...], list_v: tuple[Hashable, ...], method: str
    ) -> list[Operator]:
        return operators(edge_block(Overlap.of(list_u, list_v), method).items, Wires(wires))
