"""Makes up what a missing header would have declared, from the way that the sketch uses each name.

The compiler says which names are lacking. Each becomes an inert type, an inert object (which can be called)
or a constant. core/include/hil/inert.h has their behaviour.
"""

import re
from collections.abc import Iterable

from chargerhil.firmware.arduino.tokens import Edits, Tokens
from chargerhil.firmware.arduino.usage import Use, function_name, uses

FIRST_MADE_UP_VALUE = 200  # above every pin; pins.cpp knows it too
_OWN_MEMBERS = {
    "print",
    "println",
    "printf",
    "vprintf",
    "read",
    "write",
    "available",
    "peek",
    "c_str",
    "setInterval",
}
_NOT_NAMES = {"operator", "template", "Inert", "Part", "A"}
_SUCCEEDS = re.compile(
    r"begin|init|connect|ready|start|setup|join|open|send|publish|write|notify|^set|ok$|success|valid|done"
    r"|complete|found|detect|central|mount|endpacket|config|enable|subscribe|perform|online",
    re.IGNORECASE,
)
_NEVER = re.compile(
    r"available|busy|error|fail|disconn|lost|next|data_?ready|endtransmission|^(esp|nrfx?|sd|nvs|i2[cs])_",
    re.IGNORECASE,
)
_JOINS = re.compile(r"connect|join|central|online", re.IGNORECASE)
_SUCCESS = re.compile(r"(^|(?<!NOT)_)(OK|NONE|SUCCESS|CONNECTED|READY|GOOD|NO_?ERROR|DONE)$", re.IGNORECASE)


class MadeUp:
    """The names made up so far for one program."""

    def __init__(self, files: list[Tokens], is_connected: bool) -> None:
        self.names: dict[str, bool] = {}  # and whether each is a type
        self.is_open = False  # whether an inert header is included, which may have declared anything
        self._files, self._is_connected = files, is_connected
        self._values = 0

    def add(self, lacking: dict[str, bool]) -> list[str]:
        """Take names that the compiler lacks, each with whether it wanted a type. Give those that were new.

        A lacking type makes the variables of that type seem to be lacking too, so types go first.
        """
        found = {name: [use for use in uses(self._files, name) if not use.is_member] for name in lacking}
        found = {
            name: places
            for name, places in found.items()
            if places and name not in self.names and not any(use.is_declaration for use in places)
        }
        types = {
            name for name, places in found.items() if lacking[name] or any(use.is_type for use in places)
        }
        new = [
            name
            for name, places in found.items()
            if name in types
            or not types
            or not any(use[-1] in (">", "*", "&", ",", "}") and not name.isupper() for use in places)
        ]
        self.names |= {name: name in types for name in new}
        return new

    def is_constant(self, name: str) -> bool:
        """Whether a made-up name is only a number."""
        return not self.names[name] and not self._is_object(uses(self._files, name))

    def members(self) -> tuple[str, str]:
        """Every name that follows a dot, as members of the inert class; and the definitions of its fields."""
        found: dict[str, list[Use]] = {"begin": [], "end": []}
        for tokens in self._files:
            for name, places in tokens.places.items():
                if members := [use for use in (Use(tokens, at) for at in places) if use.is_member]:
                    found.setdefault(name, []).extend(members)
        inside, after = [], []
        for name in sorted(found.keys() - _OWN_MEMBERS - _NOT_NAMES):
            truth = self._truth(name, found[name])
            if all(use[use.after_arguments] == "(" for use in found[name]):
                inside.append(_past_macros(name, f"HIL_METHOD({name}, {truth})"))
            else:
                inside.append(_past_macros(name, f"static Inert {name};"))
                after.append(_past_macros(name, f'inline Inert Inert::{name}{{Part{{"{name}", {truth}}}}};'))
        return "".join(inside), "".join(after)

    def declarations(self) -> str:
        """C++ for the made-up names."""
        self._values = 0
        found = {name: [use for use in uses(self._files, name) if not use.is_member] for name in self.names}
        labels_first = sorted(found, key=lambda name: not any(use[-1] == "case" for use in found[name]))
        return "".join(self._declare(name, found[name], self.names[name], "") for name in labels_first)

    def edit(self, edits: Edits) -> None:
        """Take out what an inert part cannot take: template arguments, designators and `override`."""
        tokens = edits.tokens
        for name in self.names:
            for use in uses([tokens], name):
                self._edit_use(edits, use)
        for at in tokens.find("switch") if self.names else ():
            if (
                tokens[at + 1] == "("
                and (end := tokens.closer(at + 1))
                and not {"=", ";"} & set(tokens.words[at:end])
            ):
                edits[at + 1], edits[end] = "(hil::label(", "))"
        if any(self.names.values()):
            for at in tokens.find("override"):
                if tokens[at - 1] in (")", "const"):
                    edits[at] = ""

    def edit_members(self, edits: Edits) -> None:
        """Do the same for members that nothing declares, and end loops that read until a server hangs up."""
        tokens = edits.tokens
        for at, word in enumerate(tokens.words):
            use = Use(tokens, at)
            is_template = use[1] == "<" and use.is_member and use[use.after_arguments] == "("
            is_reading = word == "connected" and use.is_member and _guards_reading(use)
            if (is_template or is_reading) and not any(
                each.is_declaration for each in uses(self._files, word)
            ):
                if is_reading:
                    edits[at] = "hil_closed"
                elif word != "addLeds":  # FastLED.h needs the pin
                    edits.blank(at + 1, at + use.after_arguments - 1)

    def _edit_use(self, edits: Edits, use: Use) -> None:
        is_assigned = use[-2] == "=" and "auto" not in (use[-4], use[-5])
        if use[-1] == "new" and use[1] == "(" and is_assigned:  # the value becomes whatever pointer is wanted
            edits[use.at - 1] = ""
        while not use.is_member:
            offset = use.after_arguments
            if offset > 1 and (
                use[offset] in ("(", "::", "*", "&", ">", ",", ";") or use[offset].isidentifier()
            ):
                edits.blank(use.at + 1, use.at + offset - 1)
            if use[offset] != "::":
                return _blank_designators(edits, use.at + offset)
            use = Use(use.tokens, use.at + offset + 1)
        return None

    def _declare(self, name: str, places: list[Use], is_type: bool, scope: str) -> str:
        if name.endswith("_ATTR"):
            return f"#define {name}\n"
        if number := re.fullmatch(r"([us])([124])_t", name):  # LMIC's, which hold real values
            return f"typedef {number[1].strip('s')}int{8 * int(number[2])}_t {name};\n"
        if name.endswith("_SIZE") and all(use[1] == "(" for use in places):
            return f"#define {name}(...) {FIRST_MADE_UP_VALUE}\n"
        inner: dict[str, list[Use]] = {}
        for use in places:
            if use[offset := use.after_arguments] == "::" and use[offset + 1].isidentifier():
                inner.setdefault(use[offset + 1], []).append(Use(use.tokens, use.at + offset + 1))
        body = "".join(
            self._declare(each, found, any(use.is_type for use in found), name)
            for each, found in inner.items()
            if each != name
        )
        if any(use[-1] == "namespace" for use in places):
            return f"namespace {name} {{\n{body}}}\n"
        if is_type:
            return f"struct {name} : hil::Inert {{ HIL_TYPE({name})\n{body}}};\n"
        storage = "static inline" if scope else "inline"
        if self._is_object(places):
            part = f"{scope}.{name}".lstrip(".")
            truth = self._truth(name, places) if any(use[1] == "(" for use in places) else "true"
            return f'{storage} hil::Inert {name}{{hil::Part{{"{part}", {truth}}}}};\n'
        return f"{storage} constexpr int {name} = {self._value(name, places)};\n"

    def _value(self, name: str, places: list[Use]) -> int:
        """Inert calls give 0, so the name for success is 0. Two labels of one switch must differ."""
        self._values += 1
        rivals = (each for each in self.names if each < name and _SUCCESS.search(each))
        has_rival = any(use[-1] == "case" for use in places) and any(
            use[-1] == "case" for each in rivals for use in uses(self._files, each)
        )
        if _SUCCESS.search(name) and not has_rival and (self._is_connected or not _JOINS.search(name)):
            return 0
        is_label = any(use[-1] in ("case", "::") for use in places)
        return FIRST_MADE_UP_VALUE + (self._values if is_label else self._values % 55)

    @staticmethod
    def _is_object(places: list[Use]) -> bool:
        return any(
            use[use.after_arguments] in ("(", ".", "->", "[", "=")
            or (use[-1] == "&" and use[-2] in ("(", ",", "=", "{"))
            or (use[1] in ("|", "&", "+") and use[2] == "=")
            for use in places
        ) or (
            places[0][0][-1:].islower()
            and not any(use[-1] in ("case", "::") or use[1] == "," for use in places)
        )

    def _truth(self, name: str, places: list[Use]) -> str:
        """What a call gives as a condition: whatever lets the sketch go on."""
        waits = {_loop_sense(use) for use in places}
        if _JOINS.search(name) and not _NEVER.search(name):
            return str(self._is_connected).lower()
        if waits & {"while", "until"}:
            return str("while" not in waits).lower()
        return str(bool(_SUCCEEDS.search(name)) and not _NEVER.search(name)).lower()


def define_what_is_declared(edits: Edits, names: set[str]) -> None:
    """Give a body to things that the sketch declares, and an inert library would have defined."""
    tokens = edits.tokens
    for item in tokens.items if names & tokens.places.keys() else ():
        words, first, last = [tokens[at] for at in item.tokens], item.tokens[0], item.tokens[-1]
        if words[-1] != ";" or "=" in words:
            continue
        if function_name(tokens, item) in names:
            edits[last] = (
                " {}"
                if "void" in words[: words.index("(")] and "*" not in words[: words.index("(")]
                else " { return {}; }"
            )
        elif words[0] == "extern" and "(" not in words and names & set(words):
            edits[last] = " = {0};" if words[-2] == "]" else " {};"
        else:
            continue
        is_c = words[1] == '"C"'
        edits[first + is_c] = '"C" inline' if is_c else "inline " + edits[first].replace("extern", "")


def blank_unknown_macros(edits: Edits, known: Iterable[str]) -> None:
    """Take out file-level macros of an inert library, such as `BLYNK_WRITE(V1) { ... }`."""
    tokens = edits.tokens
    for item in tokens.items:
        first = item.tokens[0]
        if tokens[first].isupper() and tokens[first + 1] == "(" and tokens[first] not in known:
            end = tokens.closer(first + 1) or first
            edits.blank(first, item.tokens[-1] if item.body == end + 1 else end)


def _past_macros(name: str, text: str) -> str:
    return f'#pragma push_macro("{name}")\n#undef {name}\n{text}\n#pragma pop_macro("{name}")\n'


def _blank_designators(edits: Edits, name: int) -> None:
    tokens = edits.tokens
    opener = next((at for at in range(name, name + 6) if tokens[at] in ("{", ";", "(")), name)
    for at in range(opener, (tokens[opener] == "{" and tokens.closer(opener)) or 0):
        if tokens[at] == "." and tokens[at - 1] in ("{", ",") and tokens[at + 2] in ("=", "{"):
            edits.blank(at, at + 1 + (tokens[at + 2] == "="))


def _start_of_chain(use: Use) -> int:
    offset = 0
    while use[offset - 1] in (".", "->", "::"):
        offset -= 2
    return offset


def _loop_sense(use: Use) -> str | None:
    """`while` if a loop goes on for as long as this is true, and `until` if it waits for it."""
    offset = _start_of_chain(use)
    end = (use.tokens.closer(use.at + 1) or use.at) - use.at if use[1] == "(" else 0
    is_negated = use[offset - 1] == "!"
    if (use[offset - 2 - is_negated], use[offset - 1 - is_negated]) != ("while", "("):
        return None
    if use[end + 1] == "==" and use[end + 2] == "false":
        return "until"
    return None if use[end + 1] not in (")", "&&", "||") else "until" if is_negated else "while"


def _guards_reading(use: Use) -> bool:
    if _loop_sense(use) != "while":
        return False
    tokens = use.tokens
    last = tokens.closer(use.at + _start_of_chain(use) - 1) or use.at
    last = tokens.closer(last + 1) or last + 12
    client = use[-2]
    return any(
        tokens[at - 2] == client and tokens[at].startswith(("read", "available"))
        for at in range(use.at, last)
    )
