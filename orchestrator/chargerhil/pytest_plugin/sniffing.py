"""Tell a scenario, however broken, from other tools' YAML, without loading a parser."""

import re
from pathlib import Path

from chargerhil.files.text import detect_encoding

_SNIFF_BYTES = 512 * 1024
_FLAGS = re.MULTILINE | re.IGNORECASE
_TOP_KEY = r"""^(\s{0,2}|\{.*)["']?(%s)["']?\s*:"""
_STEPS = re.compile(_TOP_KEY % "steps?", _FLAGS)
_OTHER_TOP_KEY = re.compile(_TOP_KEY % "product|charger|cell", _FLAGS)
_OUR_STEP = re.compile(
    r"""[-{]\s*["']?(expect|never|blink|steady|average|ramp|pulse|replay|wait|set|send|reset)["']?\s*:""",
    _FLAGS,
)
_OUR_VERSION = re.compile(r"""^(\{.*)?["']?version["']?\s*:\s*1(?![\d.])""", _FLAGS)
_OUR_WORD = re.compile(
    r"""\b(charger|product|vin|chrg|vbat|ichg|soc|mcu|within|console)["']?\s*:|\bdut\.\w|:\s*["']?dut\b""",
    _FLAGS,
)


def reads_like_a_scenario(path: Path, is_asked_for: bool) -> bool:
    """One whose `steps` is misspelt counts too, so that it is an error and not passed over."""
    text = _head(path) if path.suffix.lower() in (".yaml", ".yml") else ""
    if _STEPS.search(text):
        return is_asked_for or bool(
            _OUR_WORD.search(text) and (_OUR_STEP.search(text) or _OUR_VERSION.search(text))
        )
    is_ours = _OUR_WORD.search(text) and (is_asked_for or _OTHER_TOP_KEY.search(text))
    return bool(is_ours and re.search(r"^\s*-\s*\{?\s*(expect|never|blink|steady|average)\s*:", text, _FLAGS))


def _head(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(_SNIFF_BYTES)
    except OSError:
        return ""
    return data.decode(detect_encoding(data), "replace").replace("\r", "\n").lstrip("\ufeff")
