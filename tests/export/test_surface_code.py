"""The machine, against Qualtran 0.7's Gidney-Fowler model of the search for Inkala's Sudoku."""

import pytest

from pl_listcolor.export.surface_code import Workload, factory_rate, machine_for

INKALA = Workload(wires=5870, t_gates=4 * 322_647 + 74_688, t_depth=115_888)


def test_it_agrees_with_the_published_model_to_within_a_third():
    machine = machine_for(INKALA, None, 1e-5)
    assert 25 <= machine.code_distance <= 31
    assert machine.physical_qubits == pytest.approx(17e6, rel=1 / 3)
    assert machine.physical_qubits == pytest.approx(11e6, rel=1 / 3)
    assert INKALA.t_gates / machine.t_rate == pytest.approx(62.5, rel=1 / 3)
    assert machine_for(INKALA, machine.t_rate, 1e-5) == machine


def test_a_longer_search_needs_a_greater_distance_and_runs_at_a_lower_rate():
    lengths = [10**digits for digits in (2, 6, 12, 50, 400)]
    machines = [machine_for(Workload(1000, n, n // 10), None, 1e-5) for n in lengths]
    distances = [machine.code_distance for machine in machines]
    assert distances == sorted(set(distances))
    assert [machine.t_rate for machine in machines] == [*map(factory_rate, distances)]


def test_a_higher_rate_takes_more_factories_until_the_depth_is_the_limit():
    work = Workload(wires=100, t_gates=10**6, t_depth=10**4)
    slow, fast, faster = (machine_for(work, rate, 1e-5) for rate in (2e4, 1e8, 1e12))
    assert slow.physical_qubits < fast.physical_qubits == faster.physical_qubits
