"""Recognise, on any console, what firmware prints when it crashes."""

import re

_TRACEBACK = re.compile(r"Traceback \(most recent call last\)|Unhandled exception in thread started by")
_EXCEPTION = re.compile(r"(?:^|\s)[A-Za-z_][\w.]*(?::|$)")
# A tool that resets the board interrupts the program, and that prints a traceback too.
_STOPPED_FROM_OUTSIDE = re.compile(r"\b(KeyboardInterrupt|ReloadException|SystemExit|CancelledError)\b")
_SIGNS = (
    # ESP-IDF and the Arduino cores for ESP32 and ESP8266
    r"Guru Meditation Error",
    r"abort\(\) was called at",
    r"\*\*\*ERROR\*\*\* A stack overflow",
    r"Stack smashing (protect failure|detected)",
    r"CORRUPT HEAP",
    r"ESP_ERROR_CHECK failed",
    r"Task watchdog got triggered",
    r"^Backtrace: ?0x",
    r"^(Fatal e|E)xception ?\(?\d+\)?[:(]",
    r"^Soft WDT reset",
    r"^Panic \S+:\d+",
    r">>>stack>>>",
    # Zephyr, Mbed OS, the Pico and nRF5 SDKs, RIOT, Rust, and the C and C++ libraries
    r"\bFATAL ERROR\b",
    r"<error> app: Fatal error",
    r"ASSERTION FAIL\b",
    r"\+\+ MbedOS (Error Info|Fault Handler)",
    r"\*\*\* (PANIC|RIOT kernel panic)",
    r"\bpanicked at\b",
    r"\bassert failed: |\b[Aa]ssertion [\"`'].*failed",
    r"terminate called (after|without)",
    r"^Segmentation fault",
    # Arm's fault handlers, but not a count of them, such as hardfaults=0
    r"(?i:(?<!=)\bhard[ _]?fault(_handler)?\b(?!\s*(count\w*\s*)?[=:]\s*(0|no|none|false)\b))",
    r"\*\*\* (BUS|USAGE|MPU|SECURE) FAULT|\b(BusFault|UsageFault|MemManage)(_Handler)?\b(?!\s*[=:]\s*0\b)",
    # CircuitPython's core
    r"CircuitPython core code crashed",
    r"You are in safe mode because",
)
_CRASH = re.compile("|".join(f"(?:{sign})" for sign in _SIGNS))
# Most lines hold none of these, and looking for plain words is many times quicker.
_HINTS = re.compile(
    "guru|abort|stack|heap|fail|watchdog|backtrace|exception|wdt|panic|fatal|mbed|terminate|fault|memmanage"
    "|crashed|safe mode|traceback"
)


class CrashSpotter:
    """`own` is a product's pattern for a crash, and `harmless` for lines that only look like one."""

    def __init__(self, own: str | None = None, harmless: str | None = None) -> None:
        self._own = re.compile(own) if own else None
        self._harmless = re.compile(harmless) if harmless else None
        self.is_in_traceback = False

    def read(self, line: str) -> bool:
        """Whether this line shows a crash. A traceback does so at its last line, the exception."""
        if self._harmless and self._harmless.search(line):
            self.is_in_traceback = False
            return False
        if self._own and self._own.search(line):
            return True
        if self.is_in_traceback:
            if line.startswith(" ") or 'File "' in line or not _EXCEPTION.search(line):
                return False
            self.is_in_traceback = False
            return not _STOPPED_FROM_OUTSIDE.search(line)
        if not _HINTS.search(line.lower()):
            return False
        self.is_in_traceback = bool(_TRACEBACK.search(line))
        return bool(_CRASH.search(line))
