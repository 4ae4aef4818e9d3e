"""Lightning under MPI, by a stand-in that behaves as real ranks were seen to.

All ranks get the same samples, sorted by the leading wire, and each gets its own slice of the
state.
"""

import numpy as np
import pennylane as qml
import pytest
from pennylane_lightning.lightning_qubit import LightningQubit
from pennylane_lightning.lightning_qubit._measurements import LightningMeasurements

import pl_listcolor as lc
from pl_listcolor.devices.backend import Backend
from tests.helpers import K3, NO_COLORING


class Sliced(LightningMeasurements):
    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self._use_mpi = True

    def probs(self, measurement):
        whole = super().probs(measurement)
        return whole[: len(whole) // 2]

    def measure_with_samples(self, measurements, **options):
        results = super().measure_with_samples(measurements, **options)
        return tuple(bits[np.argsort(bits[:, 0], kind="stable")] for bits in results)

    def state_diagonalizing_gates(self, measurement):
        self._qubit_state.apply_operations(measurement.diagonalizing_gates())
        state = self._qubit_state.state
        return measurement.process_state(state[: len(state) // 2], self._qubit_state.wires)


def rank(samples_seed):
    device = LightningQubit(12, seed=samples_seed)
    device._mpi, device.LightningMeasurements = True, Sliced
    return device


def test_the_shared_seed_has_more_than_a_sum_of_tosses_in_it():
    seeds = {Backend(rank(seed)).seed_for(None) for seed in range(12)}
    assert len(seeds) == 12


def test_any_slice_of_the_samples_is_fair_and_the_same_on_all_ranks():
    first, second = (lc.GroverSearch(K3, rank(1)).sample(0, 900) for _ in range(2))
    assert first == second
    last_colors = sum(sample[0] == 2 for sample in first[:300])
    assert last_colors == pytest.approx(100, abs=30)


def test_the_qnode_warns_of_its_slice():
    with pytest.warns(UserWarning, match="its own slice"):
        assert len(lc.GroverSearch(K3, rank(0)).qnode(1)) == 32


@pytest.mark.parametrize("call", [lc.solve, lc.count])
def test_with_no_seed_all_ranks_take_the_same_rounds(call):
    first, second, other = (
        call(NO_COLORING, device=rank(seed), presolve=False) for seed in (1, 1, 2)
    )
    assert len(first.rounds) > 2
    assert first == second
    assert first.seed != other.seed


def test_what_ranks_cannot_agree_on_is_refused_with_the_cause():
    search = lc.GroverSearch(K3, rank(0))

    @qml.qnode(rank(0))
    def projected():
        lc.ColoringGrover(search.layout, 1)
        return lc.success(search.layout)

    for call in (lambda: search.success_probability(1), lambda: search.distribution(1), projected):
        with pytest.raises(lc.LimitError, match="its own slice"):
            call()
    with pytest.raises(lc.InputError, match="own clock"):
        lc.solve(K3, rank(0), max_seconds=5)
    assert sum(map(K3.is_proper, search.sample(1, 100))) > 90
