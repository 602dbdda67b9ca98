import pytest

from tests.support.served import plain_console


@pytest.fixture(autouse=True)
def board_clock(monkeypatch):
    """Each tick takes `took_ms`, so that no verdict hangs on this PC's speed."""

    class Clock:
        took_ms, now_ns = 1.0, 0

        def __call__(self):
            self.now_ns += round(self.took_ms * 1e6)
            return self.now_ns

    monkeypatch.setattr("chargerhil_device.manual.monotonic_ns", clock := Clock())
    return clock


@pytest.fixture
def console():
    with plain_console() as port:
        yield port
