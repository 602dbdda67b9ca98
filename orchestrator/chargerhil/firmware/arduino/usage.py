"""What a name must be, judged only by the tokens around it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from chargerhil.firmware.arduino.tokens import END_OF_DIRECTIVE, Item, Tokens

_QUALIFIERS = {"const", "static", "extern", "volatile", "inline", "typedef", "constexpr", "virtual", "friend"}
_BEFORE_TYPES = _QUALIFIERS | {"new", "public", "private", "protected", "struct", "class", "enum", "typename"}
_BEFORE_VALUES = {"return", "else", "case", "do", "delete", "throw", "sizeof", "goto", "using", "namespace"}
_OPERATORS = {"and", "or", "not", "xor"}
_DIRECTIVES = {"if", "ifdef", "ifndef", "elif", "defined", "undef"}
_NOT_PLAIN = {"operator", "namespace", "constexpr", "auto", "typedef", "=", "{"}
_STARTS = {"", ";", "{", "}", ":", END_OF_DIRECTIVE}
_SCALARS = re.compile(
    r"bool|boolean|byte|word|char|short|int|long|unsigned|float|double|String|size_t|u?int\d+_t"
)


@dataclass(frozen=True, slots=True)
class Use:
    """One place where a name stands."""

    tokens: Tokens
    at: int

    def __getitem__(self, offset: int) -> str:
        return self.tokens[self.at + offset]

    @property
    def is_member(self) -> bool:
        """Whether it follows a dot or an arrow."""
        return self[-1] in (".", "->") and self[-2] != "."

    @property
    def after_arguments(self) -> int:
        """The offset of what follows it and any template arguments."""
        end = self.tokens.closer(self.at + 1) if self[1] == "<" else None
        return end - self.at + 1 if end else 1

    @property
    def is_declaration(self) -> bool:
        """Whether it is surely being declared."""
        before = self[-1]
        if before in ("struct", "class", "enum", "union", "namespace"):
            return self[1] in ("{", ":") or (before == "class" and self[1] == ";")
        if before in ("*", "&"):
            return Use(self.tokens, self.at - 2).is_type or bool(_SCALARS.fullmatch(self[-2]))
        not_types = _BEFORE_TYPES | _BEFORE_VALUES | _OPERATORS | _DIRECTIVES
        is_attribute = before.endswith("_ATTR") and self[1].isidentifier()
        return before.isidentifier() and before not in not_types and self[-2] != "define" and not is_attribute

    @property
    def is_type(self) -> bool:
        """Whether only a type could stand here."""
        if not self[0].isidentifier() or self[0] in _BEFORE_VALUES or self[-1] in _DIRECTIVES | {"define"}:
            return False
        first = 0
        while self[first - 1] == "::":
            first -= 2
        before, offset = self[first - 1], self.after_arguments
        after, then = self[offset], self[offset + 1]
        if after == "::" or before in _BEFORE_TYPES or (after.isidentifier() and after not in _OPERATORS):
            return True
        if after in ("*", "&"):
            is_parameter = before in ("(", ",") and self._is_in_parameters()
            is_variable = before in _STARTS - {":"} and self[offset + 2] in ("=", ";", "(", ",", "[", "::")
            return then in (")", "*", ",", ">") or is_parameter or is_variable
        is_cast = (before, after) == ("(", ")") and (
            not self[first - 2].isidentifier() or self[first - 2] == "return"
        )
        return (is_cast and (then[:1].isalnum() or then == "(")) or (before == "<" and after == ">")

    def _is_in_parameters(self) -> bool:
        opener = self.at
        while opener > 0 and self.tokens[opener] not in ("(", ";", "{", ")"):
            opener -= 1
        name = Use(self.tokens, opener - 1)
        if self.tokens[opener] != "(" or name.is_member:
            return False
        after = self.tokens[(self.tokens.closer(opener) or opener) + 1]
        is_definition = after in ("{", ":") and name[0] not in ("if", "while", "switch", "for")
        return is_definition or name[-1] in ("void", "bool", "int") or self[0].endswith("_t")


def uses(files: list[Tokens], name: str) -> list[Use]:
    """Every place where a name stands."""
    return [Use(tokens, at) for tokens in files for at in tokens.places.get(name, ())]


def file_level_names(tokens: Tokens) -> Iterator[tuple[str, bool]]:
    """The variables and enumerators that a file declares, each with whether it is a plain variable."""
    for item in tokens.items:
        words = [tokens[at] for at in item.tokens]
        if item.body is not None or words[0] in ("using", "template", "namespace"):
            continue
        is_scalar, depth, is_value = False, 0, False
        is_changeable = not {"const", "constexpr", "typedef", "extern", "enum", "struct", "class"} & set(
            words
        )
        for before, word, after in zip(["", *words], words, words[1:], strict=False):
            depth += (word in ("(", "{", "[", "<") and not (is_value and word == "<")) - (
                word in (")", "}", "]", ">") and depth > 0
            )
            is_value = (is_value or word == "=") and not (word == "," and depth <= ("enum" in words))
            is_scalar |= not depth and not is_value and bool(_SCALARS.fullmatch(word))
            is_named = after in ("=", ";", ",", "[", "}", "{") or (
                after == "(" and not _declares_function(tokens, item.tokens)
            )
            if word.isidentifier() and is_named and not is_value and depth <= ("enum" in words) and before:
                yield (
                    word,
                    is_scalar and is_changeable and before != "*" and after != "[" and not item.conditions,
                )


def _declares_function(tokens: Tokens, indexes: list[int]) -> bool:
    words = [tokens[at] for at in indexes]
    inside = words[words.index("(") + 1 :]
    return (
        inside[0] in (")", "void", "const") or bool(_SCALARS.fullmatch(inside[0])) or inside[1].isidentifier()
    )


def function_name(tokens: Tokens, item: Item) -> str | None:
    """The name of the plain function that an item declares or defines."""
    head = [tokens[index] for index in item.tokens if item.body is None or index < item.body]
    opens = (at for at, word in enumerate(head) if word == "(" and head[at - 1] not in ("__attribute__", "("))
    at = next(opens, 0)
    is_plain = at > 1 and head[at - 2] != "::" and not _NOT_PLAIN & set(head[:at])
    return head[at - 1] if is_plain and head[at - 1].isidentifier() else None


def defined_functions(tokens: Tokens) -> set[str]:
    """The plain functions that a file defines."""
    return {function_name(tokens, item) or "" for item in tokens.items if item.body is not None}
