"""What an inert part answers, by the name that is asked. Any other name gives 1."""

import re
from functools import lru_cache
from typing import Any

CONNECTED = object()  # follows the product file's `connected`
NO_ANSWER = object()
HID_DEVICES = object()

_ANSWERS: dict[str, Any] = {
    r"(is_?)?connected|connection": CONNECTED,
    r"devices": HID_DEVICES,
    r"status_code": 200,
    # Nothing arrives, nobody touches it, and it is never busy.
    r"(is_?|was_?|get_)?(busy|playing|paused|pressed|released|touched|tapped|advertising|scanning|shake|fell|rose)"
    r"|any|in_waiting|out_waiting|available|value|touch_point|touches|position|error|errno|lost_power|overflowed"
    r"|time_to_refresh|proximity|gesture|button_\w+|ESPNow": 0,
    r"read|readline|recv|readall": b"",
    r"receive|check_msg|get_last_received_report": None,
    # A room, a desk and a day in 2025.
    r"(get_|read_?)?(\w+_)?temp(erature)?(_?c)?": 25.0,
    r"(get_|read_?)?(relative_)?humidity": 50.0,
    r"(get_|read_?)?pressure": 1013.0,
    r"(get_|read_?)?accel(eration)?": (0.0, 0.0, 9.8),
    r"(get_|read_?)?gyro": (0.0, 0.0, 0.0),
    r"magnetic": (20.0, 0.0, 40.0),
    r"datetime": (2025, 1, 1, 2, 12, 0, 0, 1, -1),
    r"(tm_)?year": 2025,
    r"scan": (bytearray(b"\x28\x01\x02\x03\x04\x05\x06\x9e"),),
    r"ifconfig": ("192.0.2.2", "255.255.255.0", "192.0.2.1", "192.0.2.1"),
    r"ipv4_address(_ap)?|ip_address": "192.0.2.2",
    r"mac_address|address_bytes": bytes((2, 0, 0, 0, 0, 1)),
    r"rssi": -60,
    r"width|WIDTH": 240,
    r"height|HEIGHT": 135,
    r"get_bounds": (240, 135),
}
_CREDENTIAL = re.compile(
    r"(?i)ssid|pass|pwd|key|token|secret.|user|broker|host|url|server|topic|feed|location|timezone|name|_id$"
)
_EXCEPTION = re.compile(r"[A-Z]\w*(Error|Exception|Timeout|Retries)|Error|Timeout")
_ENDLESS = re.compile(r"accept|disconnected|written|notified|wait_msg|serve_forever|wait_closed|recv_?from")


@lru_cache(maxsize=4096)
def usual_answer(name: str) -> Any:
    """The answer that lets most programs go on, or NO_ANSWER."""
    return next((answer for pattern, answer in _ANSWERS.items() if re.fullmatch(pattern, name)), NO_ANSWER)


def is_credential(name: str) -> bool:
    """Whether a setting of this name is text that nobody publishes."""
    return bool(_CREDENTIAL.search(name)) and name != "secrets"


def is_exception(name: str) -> bool:
    """Whether the name looks like that of an exception class."""
    return bool(_EXCEPTION.fullmatch(name))


@lru_cache(maxsize=4096)
def waits_for_a_peer(name: str) -> bool:
    """Whether a call of this name returns only when something arrives."""
    return bool(_ENDLESS.fullmatch(name))
