"""Reads what GCC and Clang say."""

import re
from typing import NamedTuple

_MESSAGE = re.compile(
    r"^(.+?):(\d+):(?:\d+:)? +(?:(?:fatal )?(error): |note: |required from here)(.*)", re.MULTILINE
)
_OPENED = re.compile(r"^\.+ (?:.*[/\\])?(copy\d+\.\w+)$", re.MULTILINE)
_LACKS_TYPE = re.compile(
    r"'(\w+)' (?:does not name a type|is not a namespace-name)|(?:unknown type name|no template named"
    r"|expected type-specifier before|incomplete type) '(?:const |struct )*(\w+)'"
    r"|(?:aggregate|variable) '(?:const )?(\w+) \w+' has"
)
_LACKS_NAME = re.compile(
    r"'(?:::)?(\w+)' (?:was not declared|has not been declared)|undeclared identifier '(\w+)'"
    r"|so a declaration of '(\w+)'"
)
_CLASH = re.compile(
    r"redefinition of|reference to '\w+' is ambiguous|conflicting decl|conflicting types|redeclared as"
    r"|cannot be overloaded|cannot be redeclared|ambiguating new|differ only in"
)
_UNDEFINED = re.compile(
    r"undefined reference to [`'](.+)'|^\s+\"_?(.+)\", referenced from|(multiple definition of .+?')",
    re.MULTILINE,
)


class Problem(NamedTuple):
    """An error. `places` has its own file and line first, then those of the notes around it."""

    text: str
    places: list[tuple[str, int]]

    @property
    def lacking(self) -> dict[str, bool]:
        """The name that is not declared, if that is the trouble, with whether it must be a type."""
        found = _LACKS_TYPE.search(self.text) or _LACKS_NAME.search(self.text)
        return {found[found.lastindex or 0]: found.re is _LACKS_TYPE} if found else {}

    @property
    def is_clash(self) -> bool:
        """Whether two declarations are at odds."""
        return bool(_CLASH.search(self.text))


def problems(output: str) -> list[Problem]:
    """The errors, in order."""
    found: list[Problem] = []
    leading: list[tuple[str, int]] = []
    for message in _MESSAGE.finditer(output):
        place = message[1], int(message[2])
        if message[3]:
            found.append(Problem(message[4], [place, *leading]))
            leading = []
        elif "required from here" in message[0] or not found:
            leading = [place]
        else:
            found[-1].places.append(place)
    return found


def opened_copies(output: str) -> list[str]:
    """The files of ours that the compiler opened."""
    return _OPENED.findall(output)


def link_problems(output: str) -> list[str]:
    """What the linker missed, or found twice."""
    found = (each[3] or f"nothing defines {each[1] or each[2]}" for each in _UNDEFINED.finditer(output))
    return list(dict.fromkeys(found)) or [output.strip()[:500]]


def undefined_names(output: str) -> set[str]:
    """The plain functions and variables that the linker missed."""
    return {
        (each[1] or each[2] or "").partition("(")[0].partition("[")[0] for each in _UNDEFINED.finditer(output)
    } - {""}
