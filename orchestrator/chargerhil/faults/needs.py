"""What a source may ask of a product, under `needs` or in a step's `when`."""

from chargerhil.faults.subject import Subject
from chargerhil.faults.way_down import empty_v, heavy_load, starts_cleanly, switched_loads_a, wakes_cleanly
from chargerhil.files.product import ENABLE_WIRE

_LONGEST_REAL_WAIT_S = 900
_WATCHING_PERIOD_S, _WATCHING_REACTION_S, _PULSED_PERIOD_S = 10, 70, 120

Causes = dict[str, list[tuple[object, str]]]  # for each need, what would rule it out, and the reason to give


def unmet_needs(subject: Subject) -> dict[str, str]:
    """For each need, why this product lacks it; empty if it has it."""
    causes = _reports(subject) | _circuit(subject) | _looking(subject) | _power(subject)
    return {need: next((why for applies, why in each if applies), "") for need, each in causes.items()}


def _reports(subject: Subject) -> Causes:
    causes: Causes = {
        name: [
            (name not in subject.file.reports, f"the product has no `{name}` under `reports`"),
            (name not in subject.reports, f"a real bench cannot see where dut.{name} shows"),
        ]
        for name in ("status", "vbat", "percent", "low", "power")
    }
    status, percent = subject.reports.get("status"), subject.reports.get("percent")
    is_unmapped = status and status.is_light and not status.map
    causes["status"].append((is_unmapped, "the status report has no `map` from patterns to meanings"))
    return causes | {
        "no_status": [(status, "the product has a `status` under `reports`")],
        "exact_percent": [*causes["percent"], (percent and percent.map, "dut.percent shows only ranges")],
        "low_clears": [*causes["low"], (not subject.can_say("low", "no"), "dut.low has no way to say no")],
    }


def _circuit(subject: Subject) -> Causes:
    chip, wiring, circuit = subject.chip, subject.file.wiring, subject.circuit
    temp, charge_s = wiring.get("vtemp"), subject.file.tolerances.charge_s
    is_modelled = (circuit.is_real, "the charger is real, so its part cannot be chosen")
    return {
        "bat_wire": [(not subject.senses_cell, "the product has no `vbat` under `wiring`")],
        "thermistor": [
            ("vtemp" not in chip.pins, f"{chip.name} has no TEMP pin"),
            (not circuit.divider, "no thermistor is fitted, so a hot or frozen cell is charged"),
            (
                subject.is_real and temp and temp.driven_by == "product",
                "the product's own thermistor drives TEMP",
            ),
        ],
        "fb": [("fb" not in chip.pins, f"{chip.name} has no FB pin")],
        "modelled_chip": [is_modelled],
        "timer": [(not subject.has_timer, f"{chip.name} has no timer"), is_modelled],
        "termination": [
            (subject.has_timer, f"{chip.name} ends on its timer, not at a float voltage and current")
        ],
        "ending": [(subject.has_timer and circuit.is_real, "a real charger's timer cannot be shortened")],
        "shared_load": [(circuit.has_power_path, "a power path keeps the load off the charger")],
        "reversal_protection": [
            ("reversed_cell_protected" not in chip.features, f"a reversed cell may destroy {chip.name}")
        ],
        "protection": [(not subject.pack.protection, "the cell has no `protection`")],
        "chrg_wire": [("chrg" not in wiring, "the product has no `chrg` under `wiring`")],
        "enable_wire": [(ENABLE_WIRE not in wiring, f"the product has no `{ENABLE_WIRE}` under `wiring`")],
        "charge_time": [
            (not charge_s, "the product gives no `charge_time` under `tolerances`"),
            (subject.is_real and (charge_s or 0) > _LONGEST_REAL_WAIT_S, "it takes too long in real time"),
        ],
    }


def _looking(subject: Subject) -> Causes:
    by_itself = (subject.prompt, f"the firmware looks at the battery only at a {subject.prompt}")
    too_seldom = "the firmware looks too seldom to see what lasts for seconds"
    is_slow = subject.period_s > _WATCHING_PERIOD_S or subject.reaction_s > _WATCHING_REACTION_S
    return {
        "memory": [(subject.prompt == "boot", "the firmware looks at the battery only as it starts")],
        "unprompted": [by_itself],
        "watching": [by_itself, (is_slow, too_seldom)],
        "pulses": [by_itself, (subject.period_s > _PULSED_PERIOD_S, too_seldom)],
        "uptime": [
            (subject.is_real, "the clock of firmware on real hardware cannot be set"),
            (subject.sleeps or subject.prompt == "boot", "the firmware's clock starts afresh for each look"),
        ],
    }


def _power(subject: Subject) -> Causes:
    file, load, latch = subject.file, subject.file.load, subject.file.latch
    unseen = "a real product's sleep is seen in its draw; give `load: {awake: ..., deep_sleep: ...}`"
    state = (not subject.shows_state, unseen)
    on_cell = (file.supply == "vin", "the product has no power from its cell")
    sleeps = "the firmware sleeps between its looks"
    is_plain = not subject.sleeps or latch or "power" in subject.reports
    plain: list[tuple[object, str]] = [(not subject.stop_signs, unseen), (not is_plain, sleeps)]
    knows_draw = load.deep_sleep_a is not None or load.light_sleep_a is not None or load.off_a
    sees_charger = subject.senses_supply or "chrg" in file.wiring
    return {
        "cell_power": [on_cell],
        "state": [state],
        "counted_boots": [
            state,
            (file.restarts == "allowed" or subject.prompt == "boot", "it is restarted on purpose"),
            (not wakes_cleanly(subject), "its own waking dips an empty cell to the brown-out"),
        ],
        "own_stop": [(empty_v(subject) <= subject.brownout_v, "its `cutoff` is left to the brown-out")],
        "plain_stop": plain,
        "hidden_stop": [(is_plain, "its stop is plain")],
        "heavy_load": [(not heavy_load(subject), "no wire has a heavy `load`")],
        "no_heavy_load": [(heavy_load(subject), "a wire has a heavy `load`")],
        "stop": [
            on_cell,
            plain[0],
            (
                not is_plain and not heavy_load(subject) and subject.prompt,
                f"{sleeps}, so a shutdown looks like any sleep; add a `power` report, or a wire's `load`",
            ),
        ],
        "sees_charger": [
            (not sees_charger, "no wire shows the firmware that it is being charged"),
            (not subject.runs_from_vin, "the product runs from BAT alone, so it may wait for the cell"),
        ],
        "restarts_itself": [
            (latch and not latch.vin and not latch.button, "nothing in `latch` switches it on")
        ],
        "power_button": [(not latch or latch.vin or not latch.button, "no button is needed to switch it on")],
        "clean_start": [
            state,
            (not starts_cleanly(subject), "its own start dips a flat cell to the brown-out"),
        ],
        "switched_load": [state, (not switched_loads_a(subject), "no wire has a `load`")],
        "run_down": [(not (file.load_a or subject.senses_cell), "the product gives no `load`")],
        "sleep_load": [
            (
                not (knows_draw or switched_loads_a(subject)),
                "the product gives no `load` for `deep_sleep` or `off`",
            )
        ],
    }
