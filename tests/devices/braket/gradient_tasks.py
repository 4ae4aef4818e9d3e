"""Paid gradients, whose tasks a release recorded in ``tests/stored/gradient_keys.json``."""

import json
from pathlib import Path

import jax
import numpy as np
import pennylane as qml

import pl_listcolor as lc

PATH = lc.Problem(["ab", "bc"], {"a": [1, 2], "b": [1, 2], "c": [2, 3]})
CASES = {
    "gates": ("gates", 0, "jax", "best"),
    "paper": ("paper", 0, "autograd", "best"),
    "start last": ("clifford_t", 1, "autograd", "best"),
    "finite differences": ("qubits", 0, "autograd", "finite-diff"),
}


def keys_of_a_gradient(case, device, session):
    strategy, parents, library, diff_method = CASES[case]
    journal = Path(f"{case}.json")
    search = lc.GroverSearch(
        PATH,
        device,
        strategy,
        1,
        parents=parents,
        diff_method=diff_method,
        aws_session=session,
        max_cost=1000,
        journal=journal,
    )

    def success(vector):
        return search.success_probability(1, {"a": vector, "c": [1, 3]}, shots=100)

    if library == "jax":
        jax.grad(success)(np.array([1.0, 2.0]))
    else:
        qml.grad(success)(qml.numpy.array([1.0, 2.0]))
    return [task["key"][:16] for task in json.loads(journal.read_text())["tasks"]]
