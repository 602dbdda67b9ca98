"""Every input at one moment of the timeline."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from chargerhil_device.model.settings import Settings

_TINY_OHM = 1e-7


class Row:
    """It is decoded when it arrives, so that the tick which applies it has only to point at it."""

    def __init__(self) -> None:
        # Every attribute exists from the start, since adding one allocates.
        self.vin_v = self.source_ohm = self.load_a = self.temp_ratio = self.cold_scale = 0.0
        self.set_a = self.prog_idle_v = self.battery = self.fb_open = self.cell_level = 0.0
        self.heat_limit_w = self.collapse_a = self.input_limit_a = 0.0
        self.forcing = self.force_vbat_v = self.force_vtemp_v = self.force_vprog_v = self.more_follows = 0.0
        self.delay_ticks = self.cell_segment = self.force_keep = self.force_pins = self.driven = 0
        self.temp_fault = self.changes_prog = self.changes_cold = False
        self.following = self

    def decode(self, frame: "Sequence[float]", chip: "Settings", before: "Row") -> None:
        """Take the ROW frame that follows `before`. The board unpacks faster than it indexes."""
        # fmt: off
        (
            _, _, _, _, _,
            delay_ticks, vin_v, source_ohm, self.load_a, ambient_c, temp_ratio, self.cold_scale,
            self.set_a, self.prog_idle_v, self.battery, flags, self.cell_level, cell_segment,
            self.forcing, force_mask, force_pins, self.force_vbat_v, self.force_vtemp_v, self.force_vprog_v,
            self.more_follows, _,
        ) = frame
        # fmt: on
        self.delay_ticks = int(delay_ticks)
        bits = int(flags) if flags else 0
        self.fb_open = bits & 1
        self.driven = bits >> 1  # the product's inputs that are on
        self.cell_segment = int(cell_segment) if cell_segment >= 0 else -1
        self.force_keep = ~int(force_mask) if force_mask else -1
        self.force_pins = int(force_pins) if force_pins else 0
        self.vin_v = vin_v
        self.source_ohm = source_ohm = source_ohm + _TINY_OHM
        self.heat_limit_w = (chip.junction_limit_c - ambient_c) * chip.watts_per_c
        self.collapse_a = collapse_a = (vin_v - chip.uvlo_fall_v) / source_ohm
        limit_a = (vin_v - chip.input_regulation_v) / source_ohm
        # A source that would restart the chip at once settles at the lock-out threshold.
        self.input_limit_a = collapse_a if collapse_a < limit_a and vin_v >= chip.uvlo_rise_v else limit_a
        self.temp_ratio = temp_ratio
        self.temp_fault = chip.is_temp_fault(temp_ratio)
        self.changes_prog = self.set_a != before.set_a or self.prog_idle_v != before.prog_idle_v
        self.changes_cold = self.cold_scale != before.cold_scale
