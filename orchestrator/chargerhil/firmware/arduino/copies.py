"""Writes what the compiler reads: an edited copy of each file, and the header that comes before them all."""

import json
import re
from pathlib import Path

from chargerhil.errors import ProductError
from chargerhil.firmware.arduino import rewriting
from chargerhil.firmware.arduino.inert import MadeUp, blank_unknown_macros, define_what_is_declared
from chargerhil.firmware.arduino.plan import Plan
from chargerhil.firmware.arduino.prototypes import add_prototypes
from chargerhil.firmware.arduino.sources import INCLUDE, Absent, header_macro
from chargerhil.firmware.arduino.tokens import Edits, Tokens, line_directive
from chargerhil.firmware.arduino.usage import Use, defined_functions, file_level_names, uses

MAIN_UNIT = "sketch.cpp"
VARIABLE_FILE = "variable"
ALL_VARIABLES = "*"
_MOST_VARIABLES = 300
_CHECK = re.compile(
    r"^(?P<condition>[ \t]*#[ \t]*if(?:.*\\\n)*.*\n)"
    r"(?P<errors>(?:[ \t]*(?://.*)?\n)*(?:[ \t]*#[ \t]*error(?:.*\\\n)*.*\n?)+)",
    re.MULTILINE,
)
# The real cores include these on the way, so sketches do not.
_STANDARD = {
    name: name
    for name in ("array", "atomic", "chrono", "deque", "list", "map", "mutex", "queue", "set", "vector")
}
_STANDARD |= dict.fromkeys(("unique_ptr", "shared_ptr", "make_unique", "make_shared"), "memory") | {
    "chrono_literals": "chrono",
    "numeric_limits": "limits",
}
_HOOKS = ("setup1", "loop1", "serialEvent")


class Copies:
    """The files of one build."""

    def __init__(self, plan: Plan, variables: tuple[str, ...], known: set[str], folder: Path) -> None:
        self._plan, self._folder, self._project = plan, folder, plan.sources.project
        files = plan.sources.files
        self.tokens = {path: Tokens(source.text) for path, source in files.items() if not source.is_data}
        self.made_up = MadeUp(list(self.tokens.values()), plan.section.is_connected)
        self.keeps_overloads = False
        self.undefined: set[str] = set()
        self.renamed: set[str] = set()
        includes = [*(each.includes for each in files.values()), *plan.sources.through_macros.values()]
        targets: list[Path | Absent] = [
            *self.tokens,
            *(each for named in includes for each in named.values() if isinstance(each, Absent)),
        ]
        self._c_files = {
            each for path in files if path.suffix == ".c" for each in (path, *files[path].includes.values())
        }
        self.names = {each: _file_name(at, each) for at, each in enumerate(dict.fromkeys(targets))}
        self._macros = {use[1] for use in uses(list(self.tokens.values()), "define")} | set(plan.defines)
        self.known = known | self._macros
        self._globals = {path: dict(file_level_names(tokens)) for path, tokens in self.tokens.items()}
        self._watched = self._place_variables(variables)
        self._answered: set[str] = set()
        self._written: dict[str, int] = {}
        self.inert_headers: list[str] = []

    def write(self) -> None:
        """Write them all, with the names made up so far."""
        edits = {path: self._edited(path) for path in self.tokens}
        if unused := self._plan.section.answers.keys() - self._answered:
            raise ProductError(
                f"`stand_ins` has {min(unused)}, which the sketch never uses; spell it as the sketch does"
            )
        add_prototypes({path: edits[path] for path in self._project.tabs}, self._named_in_macros())
        for target, name in self.names.items():
            self._write(
                name, self._copy(target, edits[target]) if isinstance(target, Path) else _stub(target)
            )
        tabs = "".join(f'#include "{self.names[path]}"\n' for path in self._project.tabs)
        self._write(MAIN_UNIT, f'#include "sketch.h"\n{tabs}{self._watches(None)}#include "hil/once.h"\n')
        self._write_header()

    def declared(self) -> set[str]:
        """The variables and functions of every file."""
        return {
            name
            for path, each in self.tokens.items()
            for name in (*self._globals[path], *defined_functions(each))
        }

    def _edited(self, path: Path) -> Edits:
        edits = Edits(self.tokens[path])
        rewriting.narrow_longs(edits, self.keeps_overloads)
        rewriting.rename(edits, self.renamed)
        rewriting.spell_binary_names(edits, self._macros | self._globals[path].keys())
        if path not in self._c_files:
            rewriting.use_virtual_libc(edits)
            rewriting.keep_byte_from_std(edits)
            rewriting.let_time_pass_in_endless_loops(edits)
            self.made_up.edit(edits)
            self.made_up.edit_members(edits)
            if self.made_up.is_open:
                blank_unknown_macros(edits, self.known)
                define_what_is_declared(edits, self.undefined)
            self._give_answers(edits)
        return edits

    def _give_answers(self, edits: Edits) -> None:
        tokens = edits.tokens
        for call, answer in self._plan.section.answers.items():
            names = re.findall(r"\w+", call)
            for at in tokens.find(names[0]):
                last, use = at + 2 * len(names) - 2, Use(tokens, at)
                is_chain = set(tokens.words[at + 1 : last : 2]) <= {".", "->", "::"}
                if (
                    tokens.words[at : last + 1 : 2] == names
                    and is_chain
                    and not (use.is_member or use.is_declaration or tokens[last + 1] == "=")
                ):
                    edits.blank(at, last)
                    value = json.dumps(answer, ensure_ascii=False)
                    edits[at] = f"hil::stand_in({value})" if tokens[last + 1] == "(" else f"({value})"
                    self._answered.add(call)

    def _named_in_macros(self) -> set[str]:
        tabs = [self.tokens[path] for path in self._project.tabs]
        return {tokens[at] for tokens in tabs for at in tokens.in_directive}

    def _copy(self, path: Path, edits: Edits) -> str:
        includes = self._plan.sources.files[path].includes

        def redirected(found: re.Match[str]) -> str:
            return f"#include {self._quoted(includes[found[2]])}" if found[2] in includes else found[0]

        text = INCLUDE.sub(redirected, edits.text())
        if self.inert_headers and "error" in text:
            text = _CHECK.sub(self._without_inert_check, text)
        text = line_directive(path, 1) + text + "\n\n"
        is_unit = path.suffix.lower() in (".cpp", ".cc", ".cxx", ".c")
        return f'#include "sketch.h"\n{text}{self._watches(path)}' if is_unit else text

    def _quoted(self, target: Path | Absent) -> str:
        if isinstance(target, Path):
            return f'"{self.names.get(target, target.as_posix())}"'
        return f"<{target.name}>" if target.kind == "standard" else f'"{self.names[target]}"'

    def _redirect_macro(self, text: str, macro: str) -> str:
        targets = self._plan.sources.through_macros[macro]
        return header_macro(macro).sub(
            lambda found: found[1] + self._quoted(targets[found[2]]) if found[2] in targets else found[0],
            text,
        )

    def _without_inert_check(self, check: re.Match[str]) -> str:
        """An `#error` about an inert header, or about a macro that only such a header could define."""
        texts = [self._plan.sources.files[path].text for path in self.tokens]
        is_about_header = any(Path(name).stem in check["errors"] for name in self.inert_headers)
        macros = set(re.findall(r"\b[A-Z_]\w+", check["condition"])) - self.known
        is_foreign = any(not re.search(rf"define\s+{name}\b", "".join(texts)) for name in macros)
        return (
            check["condition"] + "\n" * check["errors"].count("\n")
            if is_about_header or is_foreign
            else check[0]
        )

    def _place_variables(self, variables: tuple[str, ...]) -> dict[str, Path | None]:
        """The source file that declares each, or includes the header that does. None is the main one."""
        own = [path for path in self.tokens if not self._plan.sources.library_of(path)]
        if ALL_VARIABLES in variables:
            scalars = (name for path in own for name, is_scalar in self._globals[path].items() if is_scalar)
            variables = tuple(dict.fromkeys(scalars))[:_MOST_VARIABLES]
        return {each: self._unit_with(re.findall(r"[A-Za-z_]\w*|$", each)[0]) for each in variables}

    def _unit_with(self, name: str) -> Path | None:
        files = self._plan.sources.files
        homes = [path for path in self.tokens if name in self._globals[path]]
        homes = homes or [path for path in self.tokens if name in self.tokens[path].places]
        for home in homes:  # it grows, outwards through the includes
            if home in self._project.tabs:
                return None
            if home.suffix.lower() in (".cpp", ".cc", ".cxx"):
                return home
            homes += [path for path in files if home in files[path].includes.values() and path not in homes]
        return None

    def drop_variable(self, line: int) -> str:
        """Stop reading the variable that an error's line stands for, and give its name."""
        name = list(self._watched)[line - 1]
        self._watched[name] = Path()
        return name

    def _watches(self, unit: Path | None) -> str:
        return "".join(
            f"{line_directive(VARIABLE_FILE, line)}static bool hil_watched_{line} = "
            f"hil::watch({json.dumps(name)}, [] {{ return hil::variable({self._as_renamed(name)}); }});\n"
            for line, (name, home) in enumerate(self._watched.items(), 1)
            if home == unit
        )

    def _as_renamed(self, expression: str) -> str:
        edits = Edits(Tokens(expression))
        rewriting.rename(edits, self.renamed)
        return edits.text().replace("\n", " ")

    def _write_header(self) -> None:
        plan = self._plan
        functions = set().union(*map(defined_functions, self.tokens.values()))
        defines = plan.defines | {f"HIL_HAS_{name}": "1" for name in _HOOKS if name in functions}
        inside, after = self.made_up.members()
        self._write("members.h", inside)
        lines = ["#pragma once", *(f"#define {name} {value}" for name, value in defines.items())]
        lines += [
            '#include "hil/wiring.h"',
            *self._pin_lines(),
            "#ifdef __cplusplus",
            '#include "hil/inert.h"',
        ]
        named = {use[2] for use in uses(list(self.tokens.values()), "std")}
        lines += [f"#include <{header}>" for name, header in _STANDARD.items() if name in named]
        lines += [f"namespace hil {{\n{after}}}", f'#include "hil/families/{plan.board.family}.h"']
        self._write("sketch.h", "\n".join([*lines, self.made_up.declarations(), "#endif\n"]))

    def _pin_lines(self) -> list[str]:
        """A sketch may give one of the board's names a meaning of its own."""
        taken = {name for names in self._globals.values() for name in names} | set(self._plan.defines)
        pins = {
            name: at
            for name, at in (self._plan.board.pins | self._plan.extra_pins).items()
            if name not in taken
        }
        lines = [f"static const uint8_t {name} = {number};" for name, number in pins.items()]
        return lines + [f"#define {name} {name}" for name in pins if "_" in name or name == "A0"]

    def _write(self, name: str, text: str) -> None:
        if self._written.get(name) == hash(text):
            return
        self._written[name] = hash(text)
        for macro in self._plan.sources.through_macros:
            text = self._redirect_macro(text, macro)
        (self._folder / name).write_text(text, encoding="utf-8", errors="surrogateescape", newline="\n")


def _file_name(number: int, target: Path | Absent) -> str:
    suffix = target.suffix.lower() if isinstance(target, Path) else ".h"
    return f"copy{number}{suffix if suffix in ('.c', '.cpp', '.cc', '.cxx') else '.h'}"


def _stub(header: Absent) -> str:
    return (
        f'#ifdef __cplusplus\nextern "C++" {{\n#include "libraries/{header.name}.h"\n}}\n#endif\n'
        if header.kind == "library"
        else ""
    )
