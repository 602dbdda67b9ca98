"""The chips, as data. To add one, write a file like these and list it here."""

from chargerhil_device.model.chips.cn3085 import CN3085
from chargerhil_device.model.chips.mcp73831 import MCP73831
from chargerhil_device.model.chips.pt4058 import PT4058
from chargerhil_device.model.chips.sd8058 import SD8058
from chargerhil_device.model.chips.sd8065 import SD8065A, SD8065B
from chargerhil_device.model.chips.tp4054 import TP4054
from chargerhil_device.model.chips.tp4056 import TP4056

CHIPS = {chip.name: chip for chip in (SD8058, SD8065A, SD8065B, PT4058, CN3085, TP4056, TP4054, MCP73831)}
