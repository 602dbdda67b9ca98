"""`network` and `bluetooth`. They appear to connect, unless the product file says `connected: false`."""

from functools import partial
from types import ModuleType
from typing import Any, ClassVar

from chargerhil.firmware.micropython.pins import run_handler
from chargerhil.firmware.python.inert import Part
from chargerhil.firmware.python.machine import MS
from chargerhil.firmware.python.runtime import Bound, Factory, Runtime

_RP2_STATES = {"STAT_IDLE": 0, "STAT_CONNECTING": 1, "STAT_GOT_IP": 3, "STAT_NO_AP_FOUND": -2}
_ESP32_STATES = {"STAT_IDLE": 1000, "STAT_CONNECTING": 1001, "STAT_GOT_IP": 1010, "STAT_NO_AP_FOUND": 201}
_OTHER_NAMES = {"STAT_WRONG_PASSWORD": -3, "STAT_CONNECT_FAIL": -1, "STA_IF": 0, "AP_IF": 1}
_CENTRAL_CONNECT = 1


def _states(runtime: Runtime) -> dict[str, int]:
    return _RP2_STATES if runtime.project.mcu == "rp2040" else _ESP32_STATES


class WLAN(Bound, Part):
    """Every object for one interface has the same state."""

    IF_STA, IF_AP, PM_NONE, PM_PERFORMANCE, PM_POWERSAVE, SEC_OPEN, SEC_WPA_WPA2 = 0, 1, 0, 1, 2, 0, 4
    _interfaces: ClassVar[dict[int, dict[str, Any]]]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls._interfaces = getattr(cls, "_interfaces", {})

    def __init__(self, interface_id: int = 0) -> None:
        self._machine = self._runtime.machine
        usual = {"active": False, "state": "STAT_IDLE", "mac": bytes((2, 0, 0, 0, 0, 1)), "channel": 1}
        self._settings = self._interfaces.setdefault(interface_id, usual)

    def active(self, *is_active: object) -> bool:
        self._machine.touch()
        if is_active:
            self._settings["active"] = bool(is_active[0])
            if not is_active[0]:
                self.disconnect()
        return bool(self._settings["active"])

    def connect(self, ssid: object = None, *_: object, **__: object) -> None:
        self._machine.sleep(100 * MS)
        self._settings.update(
            ssid=ssid, essid=ssid, state="STAT_GOT_IP" if self._parts.is_connected else "STAT_NO_AP_FOUND"
        )

    def disconnect(self) -> None:
        self._settings["state"] = "STAT_IDLE"

    deinit = disconnect

    def isconnected(self) -> bool:
        self._machine.touch()
        return bool(self._settings["state"] == "STAT_GOT_IP")

    def status(self, parameter: str | None = None) -> Any:
        self._machine.touch()
        if parameter:
            return [] if parameter == "stations" else self._parts.attribute("WLAN", parameter)
        return _states(self._runtime)[self._settings["state"]]

    def config(self, *names: str, **settings: object) -> Any:
        self._settings.update(settings)
        return self._settings.get(names[0], "") if names else None

    def scan(self) -> list[object]:
        self._machine.sleep(100 * MS)
        return []


def _network(runtime: Runtime) -> ModuleType:
    return runtime.parts.module("network", **runtime.bind(WLAN), **_states(runtime), **_OTHER_NAMES)


class BLE(Bound, Part):
    """A central connects as soon as the firmware advertises."""

    _handler: Any = None
    _is_connected = False

    def irq(self, handler: object) -> None:
        self._handler = handler

    def config(self, *names: str, **_: object) -> Any:
        return (0, bytes((2, 0, 0, 0, 0, 1))) if names == ("mac",) else self._parts.value("BLE.config")

    def gap_advertise(self, interval_us: int | None, *_: object, **__: object) -> None:
        machine = self._runtime.machine
        machine.touch()
        if interval_us and self._parts.is_connected and not self._is_connected:
            machine.set_timer(self._connect, machine.now_ns + 100 * MS)

    def _connect(self) -> None:
        if self._handler:
            self._is_connected = True
            handler = partial(self._handler, _CENTRAL_CONNECT)
            self._runtime.machine.interrupt(partial(run_handler, self._runtime, handler, (0, 0, bytes(6))))

    def gatts_register_services(self, services: Any) -> tuple[tuple[int, ...], ...]:
        handles = iter(range(1, 1 << 16))
        # A characteristic's descriptors, if it has any, have handles too.
        counts = (sum(1 + sum(map(len, each[2:3])) for each in service[1]) for service in services)
        return tuple(tuple(next(handles) for _ in range(count)) for count in counts)


class UUID:
    """A 16-bit or a 128-bit UUID."""

    def __init__(self, value: Any) -> None:
        if isinstance(value, str):
            value = bytes.fromhex(value.replace("-", ""))[::-1]
        self._bytes = value.to_bytes(2, "little") if isinstance(value, int) else bytes(value)

    def __bytes__(self) -> bytes:
        return self._bytes


def _bluetooth(runtime: Runtime) -> ModuleType:
    return runtime.parts.module("bluetooth", UUID=UUID, **runtime.bind(BLE))


MODULES: dict[str, Factory] = {"bluetooth": _bluetooth, "network": _network}
