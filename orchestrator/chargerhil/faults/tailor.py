"""From a source's name to a case for one product."""

from dataclasses import replace
from pathlib import Path

from chargerhil.faults.fitting import Fitted, fit
from chargerhil.faults.needs import unmet_needs
from chargerhil.faults.sources import Data, levels_for, read_source, substituted, unfolded
from chargerhil.faults.subject import Subject
from chargerhil.faults.writing import scenario_text
from chargerhil.files.document import parse_document
from chargerhil.files.quantities import SECOND, parse_quantity
from chargerhil.scenario.case import LIMIT_DAYS, Case, bind_case

LIBRARY = "builtin:faults"


class Tailor:
    """Takes the product's measurements once."""

    def __init__(self, subject: Subject) -> None:
        self.subject = subject
        self._levels, self._lacks = levels_for(subject), unmet_needs(subject)

    def fit(self, name: str) -> Fitted:
        """One scenario, made to suit the product, or the reason why it cannot."""
        source = read_source(name)
        reason = next(filter(None, map(self._lacks.__getitem__, source.get("needs", ()))), "")
        steps = [] if reason else list(unfolded(source["steps"], self._levels, self._lacks))
        if _longest_s(steps) > LIMIT_DAYS * 86400:
            reason = f"the firmware looks so seldom that this could take over {LIMIT_DAYS} days"
        if reason:
            title = {key: source[key] for key in ("name", "explanation")}
            return Fitted(title | {"cell": self.subject.cell, "steps": [{"wait": 0}]}, skip_reason=reason)
        head = {
            key: value for key, value in source.items() if key not in ("needs", "about", "plain", "steps")
        }
        return fit(substituted(head, self._levels) | {"steps": steps}, self.subject)

    def case(self, name: str, fitted: Fitted) -> Case:
        """It is read from the text of its copy, so that a failure names the line that the copy has."""
        path = Path(f"{name}.yaml")
        text = scenario_text(fitted.data, self.subject.path, path.parent)
        case = bind_case(parse_document(text, path), self.subject.product)
        reason = fitted.skip_reason or case.skip_reason
        notes = () if reason else tuple(fitted.notes)
        return replace(
            case, reference=f"{LIBRARY}/{name}", from_library=True, skip_reason=reason, notes=notes
        )


def _longest_s(steps: list[Data]) -> float:
    checks = [step.get(kind, {}) for step in steps for kind in ("expect", "never", "average")]
    times = [step.get("wait") for step in steps] + [
        each.get(key) for each in checks for key in ("within", "for")
    ]
    return sum(parse_quantity(time, SECOND) for time in filter(None, times))
