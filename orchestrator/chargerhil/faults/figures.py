"""Run time and shelf life, projected from the steps that a source marks with `figure`."""

from chargerhil.faults.sources import Data
from chargerhil.faults.subject import Subject
from chargerhil.results.model import RunResult

_MUCH_LEFT = 0.25


def figures_of(result: RunResult, marks: dict[int, Data], subject: Subject, speed: float) -> dict[str, float]:
    """Those for which the run got far enough. An early stop adds a warning to the result."""
    numbers = {str(place + 1): mark["figure"] for place, mark in marks.items() if "figure" in mark}
    steps = {numbers[step.number]: step for step in result.steps if step.number in numbers}
    socs = {name: (step.soc_pct or 0) / 100 for name, step in steps.items()}
    capacity_c, draw_a = subject.pack.capacity_ah * 3600, result.figures.get("mean_draw_a")
    if "stop" in steps and result.verdict == "pass":
        if socs["stop"] > _MUCH_LEFT:
            result.warnings.append(
                f"the firmware shut down at {subject.pack.ocv_at(socs['stop']):.2f} V, "
                f"with {100 * socs['stop']:.0f} % of this cell's charge left"
            )
        if not (draw_a and subject.file.load_a):
            return {}
        run_time_s = (1 - socs["stop"]) * capacity_c / (draw_a + subject.pack.drain_a)
        return {"run_time_s": run_time_s, "running_a": draw_a, "stop_v": subject.pack.ocv_at(socs["stop"])}
    if "shelved" in steps and "fetched" in steps and socs["shelved"] > socs["fetched"]:
        lasted_s = (steps["fetched"].end_s - steps["shelved"].end_s) * speed
        shelf_life_s = lasted_s / (socs["shelved"] - socs["fetched"])
        return {"shelf_life_s": shelf_life_s, "stopped_a": capacity_c / shelf_life_s}
    return {}
