import pytest

from pl_listcolor.devices.braket import service


@pytest.fixture(autouse=True)
def _no_waiting(monkeypatch):
    monkeypatch.setattr(service.time, "sleep", lambda seconds: None)
