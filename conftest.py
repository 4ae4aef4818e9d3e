"""Settings for all tests and docstring examples: nothing may reach AWS or any other host."""

import gc
import os
import socket
from collections import Counter
from unittest.mock import Mock

import pytest

os.environ.update(
    AWS_EC2_METADATA_DISABLED="true",
    AWS_ACCESS_KEY_ID="testing",
    AWS_SECRET_ACCESS_KEY="testing",
    AWS_DEFAULT_REGION="us-east-1",
    AWS_CONFIG_FILE=os.devnull,
    AWS_SHARED_CREDENTIALS_FILE=os.devnull,
    MPLBACKEND="Agg",
)
for name in ("AWS_PROFILE", "AWS_SESSION_TOKEN"):
    os.environ.pop(name, None)
# The tests run side by side.
for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"):
    os.environ.setdefault(name, "1")
# On small circuits, compiling outweighs running.
os.environ.setdefault("JAX_DISABLE_MOST_OPTIMIZATIONS", "1")
os.environ.setdefault("XLA_FLAGS", "--xla_cpu_use_fusion_emitters=false")
# Each full collection walks all that PennyLane, JAX, Qiskit and Braket have loaded.
gc.set_threshold(100_000)

_LOCAL = ("127.0.0.1", "::1", "localhost", None)


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="run the slow tests and whole sweeps")


def pytest_collection_modifyitems(config, items):
    """Unless the run is thorough, drop the slow tests, and keep one case in n of a ``sweep(n)``."""
    if config.getoption("--thorough"):
        return
    cases_seen = Counter()
    kept = []
    for item in items:
        if item.get_closest_marker("slow"):
            continue
        if sweep := item.get_closest_marker("sweep"):
            [stride] = sweep.args
            case = cases_seen[item.function]
            cases_seen[item.function] += 1
            # Going along a diagonal lets every argument of a grid of cases vary.
            row, column = divmod(case, stride)
            if column != row % stride:
                continue
        kept.append(item)
    items[:] = kept


@pytest.fixture(autouse=True)
def _offline(monkeypatch, tmp_path):
    connect = socket.socket.connect
    lookup = socket.getaddrinfo

    def local_connect(self, address):
        assert not isinstance(address, tuple) or address[0] in _LOCAL, (
            f"a test tried to reach {address}"
        )
        return connect(self, address)

    def local_lookup(host, *args, **kwargs):
        assert host in _LOCAL, f"a test tried to look up {host}"
        return lookup(host, *args, **kwargs)

    monkeypatch.setattr(socket.socket, "connect", local_connect)
    monkeypatch.setattr(socket, "getaddrinfo", local_lookup)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _example_names(doctest_namespace):
    import pennylane as qml

    import pl_listcolor as lc

    doctest_namespace.update(lc=lc, qml=qml)


@pytest.fixture(params=[False, True], ids=["legacy", "graph"])
def decomposition_system(request):
    """Run a test under each of PennyLane's two decomposition systems."""
    import pennylane as qml

    if request.param:
        qml.decomposition.enable_graph()
    yield
    qml.decomposition.disable_graph()


@pytest.fixture(params=["contraction", "enumeration"])
def engine(request, monkeypatch):
    """Run a test on each of the emulator's two engines."""
    from pl_listcolor.devices.exact import model

    if request.param == "enumeration":
        monkeypatch.setattr(
            model.Model, "_contraction", Mock(side_effect=model.TooHard("switched off"))
        )
