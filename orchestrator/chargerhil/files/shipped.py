"""Files that ship beside the code: examples, the fault library and the circuit's bench files."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries them under data/; an editable install reads the checkout.
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parents[1]

SCENARIOS_DIR = _ROOT / "scenarios"
CIRCUIT_DIR = _ROOT / "device" / "circuit"
