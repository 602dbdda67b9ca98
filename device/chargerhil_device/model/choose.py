"""Which model a run needs. The rarer ones are imported on demand, to spare the heap."""

from chargerhil_device.model.charger import Charger

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from chargerhil_device.model.lone_cell import LoneCell

    Model = Charger | LoneCell


def make_charger(chip: "dict[str, Any]", cell: "dict[str, Any]", cell_step_s: float) -> Charger:
    """The chip with its cell."""
    if "protection" not in cell:
        return Charger(chip, cell, cell_step_s)
    from chargerhil_device.model.protected import ProtectedCharger

    return ProtectedCharger(chip, cell, cell_step_s)


def make_model(run: "dict[str, Any]", cell_step_s: float) -> "Model":
    """What `configure` asks for."""
    if not run.get("cell_only"):
        return make_charger(run["chip"], run["cell"], cell_step_s)
    from chargerhil_device.model.lone_cell import LoneCell

    return LoneCell(run["chip"], run["cell"], cell_step_s, run["loop_ohm"])
