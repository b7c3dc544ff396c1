"""Splits OpenQASM into tokens, on demand."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from .....netlist import limits
from .....netlist.errors import ToffolioError, brief

T = TypeVar("T")

_GAP = r"(?:\s+|//.*|/\*(?s:.*?)\*/)*+"
_TOKEN = re.compile(
    _GAP
    + r"""(
        0[xXbBoO][0-9a-fA-F_]+
      | (?:[0-9][0-9_]*\.?[0-9_]*|\.[0-9][0-9_]*)(?:[eE][-+]?[0-9]+)?
      | \w+ | \$[0-9]{1,9} | "[^"\n]*" | '[^'\n]*'
      | -> | \*\*=? | \+\+ | <<=? | >>=? | && | \|\| | /\* | [-+*/%&|^<>=!]= | \S | \Z
    )""",
    re.VERBOSE,
)
_COMMENT = re.compile(r"\s*+(?://(.*)|/\*(?s:.*?)\*/)")
_NAMES = re.compile(r" *+([a-z]\w*+(?:, *+[a-z]\w*+)*+);", re.ASCII)
_NOTHING_AHEAD = (-1, "", 0)


class Scanner:
    """A place in a text. The token at the end of the text is the empty string."""

    def __init__(self) -> None:
        self.text = ""
        self.position = 0
        self.blamed = 0
        """The place that an error is reported at."""
        self._depth = 0
        self._ahead = _NOTHING_AHEAD

    @contextmanager
    def reading(self, text: str) -> Iterator[None]:
        """Scan another text from its start, and then return to this place."""
        outer = (self.text, self.position, self.blamed, self._ahead)
        self.text, self.position, self.blamed, self._ahead = text, 0, 0, _NOTHING_AHEAD
        try:
            yield
        finally:
            self.text, self.position, self.blamed, self._ahead = outer

    @property
    def line(self) -> int:
        """The line of the blamed place."""
        return self.text.count("\n", 0, self.blamed) + 1

    def comments(self) -> Iterator[str]:
        """Take the line comments up to the next token."""
        while match := _COMMENT.match(self.text, self.position):
            self.position = match.end()
            yield match[1] or ""

    def peek(self) -> str:
        """The next token."""
        if self._ahead[0] != self.position:
            match = _TOKEN.match(self.text, self.position)
            assert match, "the pattern matches any character, and the end"
            self._ahead = (self.position, match[1], match.end())
        return self._ahead[1]

    def take(self) -> str:
        """The next token, which is then behind."""
        token = self.peek()
        if token:
            self.blamed = self.position = self._ahead[2]
        return token

    def accept(self, token: str) -> bool:
        """Take the next token if it is this one."""
        return self.peek() == token and bool(self.take())

    def expect(self, token: str) -> None:
        """Take the next token, which must be this one."""
        if not self.accept(token):
            raise self.surprise(repr(token), self.peek())

    def name(self) -> str:
        """Take the next token, which must be an identifier."""
        token = self.take()
        if not token.isidentifier():
            raise self.surprise("a name", token)
        return token

    def rest_of_line(self) -> str:
        """Take the text up to the end of the line."""
        end = self.text.find("\n", self.position)
        start, self.position = self.position, len(self.text) if end < 0 else end
        return self.text[start : self.position]

    def listed(self, item: Callable[[], T], end: str) -> list[T]:
        """Items between commas, up to and including `end`."""
        items = []
        while not self.accept(end):
            items.append(item())
            if self.peek() != end and not self.accept(","):
                raise self.surprise(f"',' or {end!r}", self.peek())
        return items

    def names_to_semicolon(self) -> list[str] | None:
        """Take a list of plain names with its semicolon in one step, if that is what follows."""
        if not (match := _NAMES.match(self.text, self.position)):
            return None
        self.blamed = self.position = match.end()
        return match[1].replace(",", " ").split()

    @contextmanager
    def nested(self) -> Iterator[None]:
        """Go one level deeper, within the limit."""
        self._depth += 1
        limits.NESTING.check(self._depth, "the statement")
        yield
        self._depth -= 1

    @staticmethod
    def surprise(wanted: str, found: str) -> ToffolioError:
        """The error for a token that is out of place."""
        if found == "/*":
            return ToffolioError("a comment is never closed. End it with */.")
        shown = brief(found) if found else "the end of the file"
        return ToffolioError(f"expected {wanted}, but found {shown}. Check the syntax there.")


def unsupported(construct: str, remedy: str) -> ToffolioError:
    """The error for valid OpenQASM that has no place in a netlist."""
    return ToffolioError(f"{construct} is not supported. {remedy}")
