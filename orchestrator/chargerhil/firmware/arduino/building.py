"""Compiles a sketch, again after each round of names that had to be made up."""

import re
from pathlib import Path

from chargerhil.files.text import printable
from chargerhil.firmware.arduino import diagnostics
from chargerhil.firmware.arduino.copies import ALL_VARIABLES, MAIN_UNIT, VARIABLE_FILE, Copies
from chargerhil.firmware.arduino.diagnostics import Problem
from chargerhil.firmware.arduino.plan import Plan
from chargerhil.firmware.arduino.program import PROGRAM, MissingHeaders, SketchError
from chargerhil.firmware.arduino.sources import Absent, known_headers
from chargerhil.firmware.arduino.toolchain import Toolchain
from chargerhil.firmware.arduino.usage import Use

_MOST_ROUNDS = 12
_ERRORS_SHOWN = 3


class Builder:
    """One build, in an empty folder."""

    def __init__(self, plan: Plan, variables: tuple[str, ...], toolchain: Toolchain, folder: Path) -> None:
        self._sources, self._toolchain, self._folder = plan.sources, toolchain, folder
        self._takes_any_variable = ALL_VARIABLES in variables
        self._copies = Copies(plan, variables, toolchain.known_words(), folder)
        self._by_name = {name: target for target, name in self._copies.names.items()}
        self._by_path = {path.as_posix(): path for path in self._copies.tokens}
        self._units = dict.fromkeys(
            [MAIN_UNIT, *(self._copies.names[each] for each in plan.sources.project.units)], False
        )
        self._absent: dict[Absent, None] = {}
        self._sdk, self._pins = (re.compile(known_headers()[key], re.VERBOSE) for key in ("sdk", "pins"))

    def build(self) -> list[str]:
        """Leave PROGRAM in the folder, and give what is inert before it starts. Raises ProductError."""
        copies = self._copies
        self._compile_until_whole()
        linked, output = self._toolchain.link(self._folder, list(self._units), PROGRAM)
        if not linked and self._headers("inert"):
            copies.undefined = diagnostics.undefined_names(output) - {"setup", "loop"}
            copies.made_up.is_open, self._units = True, dict.fromkeys(self._units, False)
            self._compile_until_whole()
            linked, output = self._toolchain.link(self._folder, list(self._units), PROGRAM)
        if not linked:
            causes = "; ".join(diagnostics.link_problems(output)[:_ERRORS_SHOWN])
            raise SketchError(printable(f"the sketch does not link: {causes}. Check `path` and `libraries`"))
        pins = [
            name
            for name in copies.made_up.names
            if self._pins.fullmatch(name) and copies.made_up.is_constant(name)
        ]
        return [*self._headers("bus", "inert"), *pins, *sorted(copies.undefined)]

    def _compile_until_whole(self) -> None:
        for round_number in range(1, _MOST_ROUNDS + 1):
            self._copies.write()
            found = self._compile()
            self._refuse_missing_headers()
            if not found:
                return
            if not self._mend(found) or round_number == _MOST_ROUNDS:
                raise SketchError(self._describe(found))

    def _compile(self) -> list[Problem]:
        """Compile what has not been, and the libraries that turn out to be included."""
        found: list[Problem] = []
        tried = {unit for unit, is_done in self._units.items() if is_done}
        while units := [unit for unit in self._units if unit not in tried]:
            tried.update(units)
            results = self._toolchain.compile_all(self._folder, units)
            for unit, (compiled, output) in zip(units, results, strict=True):
                self._units[unit] = compiled
                self._follow(diagnostics.opened_copies(output))
                if not compiled:
                    found += diagnostics.problems(output) or [Problem(output[-500:], [("", 0)])]
        return found

    def _follow(self, opened: list[str]) -> None:
        for target in (self._by_name[name] for name in opened):
            if isinstance(target, Absent):
                self._absent[target] = None
            else:
                for unit in self._sources.files[target].brings:
                    self._units.setdefault(self._copies.names[unit], False)

    def _headers(self, *kinds: str) -> list[str]:
        return [header.name for header in self._absent if header.kind in kinds]

    def _refuse_missing_headers(self) -> None:
        if missing := self._headers("missing"):
            raise MissingHeaders(missing)

    def _mend(self, found: list[Problem]) -> bool:
        """Change what may help. False if nothing can."""
        copies = self._copies
        copies.inert_headers = self._headers("inert")
        was_open = copies.made_up.is_open
        copies.made_up.is_open = bool(self._headers("inert")) or Absent("library", "FastLED") in self._absent
        own = [each for each in found if not any(name == VARIABLE_FILE for name, _ in each.places)]
        lacking = {name: is_type for each in own for name, is_type in self._lacking(each).items()}
        allowed = {name: is_type for name, is_type in lacking.items() if self._may_make_up(name)}
        if copies.made_up.add(allowed) or copies.made_up.is_open != was_open:
            return True
        if taken := {name for each in own for name in self._taken_names(each)} - copies.renamed:
            copies.renamed |= taken
            self._units = dict.fromkeys(self._units, False)
            return True
        if not copies.keeps_overloads and any(each.is_clash for each in own):
            copies.keeps_overloads, self._units = True, dict.fromkeys(self._units, False)
            return True
        return not own and self._drop_variables(found)

    def _taken_names(self, problem: Problem) -> set[str]:
        """Names of the sketch's own that the host or our core has too, though its real core has not."""
        path = self._by_path.get(problem.places[0][0])
        if not (path and problem.is_clash) or all(name in self._by_path for name, _ in problem.places):
            return set()
        return (
            set(re.findall(r"\w+", problem.text))
            & self._copies.declared()
            & self._copies.known - {"setup", "loop"}
        )

    def _may_make_up(self, name: str) -> bool:
        return self._copies.made_up.is_open or bool(self._sdk.fullmatch(name) or self._pins.fullmatch(name))

    def _lacking(self, problem: Problem) -> dict[str, bool]:
        """An unknown type often gives only a syntax error, so the types on its line are looked at too."""
        name, line = problem.places[0]
        if problem.lacking or name not in self._by_path:
            return problem.lacking
        tokens = self._copies.tokens[self._by_path[name]]
        places = [Use(tokens, at) for at in (*tokens.on_line(max(line - 1, 1)), *tokens.on_line(line))]
        unknown = [
            use
            for use in places
            if use[0] not in self._copies.known and use[-1] != "::" and not use.is_member
        ]
        return {use[0]: True for use in unknown if use.is_type}

    def _drop_variables(self, found: list[Problem]) -> bool:
        for line in {line for each in found for name, line in each.places if name == VARIABLE_FILE}:
            name = self._copies.drop_variable(line)
            if not self._takes_any_variable:
                cause = "a number, a text or a truth value among the sketch's globals"
                raise SketchError(
                    printable(f"a report reads `{name}`, which is not {cause}; correct its `variable`")
                )
        return True

    def _describe(self, found: list[Problem]) -> str:
        lines, hint = [], ""
        for problem in found[:_ERRORS_SHOWN]:
            name, line = next(
                (each for each in problem.places if each[0] in self._by_path), problem.places[0]
            )
            lines.append(f"{name}:{line}: {problem.text}" if name else problem.text)
            if path := self._by_path.get(name):
                lines += [
                    "    " + text.strip()[:160]
                    for text in self._sources.files[path].text.split("\n")[line - 1 : line]
                ]
                hint = hint or self._hint(problem, path)
        return printable(
            "\n".join(["the sketch does not compile:", *(f"  {each}" for each in [*lines, hint] if each)])
        )

    def _hint(self, problem: Problem, path: Path) -> str:
        if library := self._sources.library_of(path):
            return f"If {library.name} needs hardware that is not modelled, list its header under `inert`."
        if problem.lacking:
            return "If it builds for the real board, check `board`, or give the name under `defines`."
        return (
            "If a type here comes from an inert header, give that header a file under `stand_ins`."
            * self._copies.made_up.is_open
        )
