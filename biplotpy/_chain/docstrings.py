"""Complete the docstrings of the public methods with the text that they share.

Among the parameters, the line ``axes, dims : as in pco`` stands for the descriptions that ``pco``
gives, with the method's own defaults. Under See Also, a method that is named without a description
gets the first line of its own docstring. Every example gets its import of biplotpy. Under
References, the keys of the bibliography stand for the works.
"""

import inspect
import re
import textwrap
from collections.abc import Iterator
from typing import TypeVar

from .._report.methods import bibliography

T = TypeVar("T")

_PARAMETERS = re.compile(r"(?<=^Parameters\n-{10}\n)(?:.+\n)+", re.MULTILINE)
_ENTRY = re.compile(r"^(\S.*) : (.*)\n((?: .*\n)*)", re.MULTILINE)  # names, type and description
_ONLY_NAMES = re.compile(r"^[a-z_]+(?:, [a-z_]+)+$", re.MULTILINE)
_CITATIONS = re.compile(r"(?<=^References\n-{10}\n).+", re.MULTILINE)
_EXAMPLES = "Examples\n--------\n"
_IMPORT = ">>> from biplotpy import Biplot, datasets\n"


def with_complete_docstrings(cls: type[T]) -> type[T]:
    for name, method in inspect.getmembers(cls, inspect.isfunction):
        if not name.startswith("_") and (text := inspect.getdoc(method)):
            if section := _PARAMETERS.search(text):
                text = text.replace(section[0], _parameters(cls, name))
            text = _ONLY_NAMES.sub(lambda line: _summaries(cls, line[0].split(", ")), text)
            text = _CITATIONS.sub(lambda line: _works(line[0].split("; ")), text)
            method.__doc__ = text.replace(_EXAMPLES, _EXAMPLES + _IMPORT)
    return cls


def _works(keys: list[str]) -> str:
    return "\n\n".join(textwrap.fill(bibliography()[key], 90) for key in keys)


def _summaries(cls: type, methods: list[str]) -> str:
    return "\n".join(f"{name} : {getattr(cls, name).__doc__.splitlines()[0]}" for name in methods)


def _entries(cls: type, method: str, wanted: list[str]) -> Iterator[tuple[list[str], str, str]]:
    """Yield the names, the type and the description of some parameters of a method."""
    [section] = _PARAMETERS.findall(inspect.getdoc(getattr(cls, method)) or "")
    for heading, kind, description in _ENTRY.findall(section):
        names = [name for name in heading.split(", ") if name in wanted]
        if kind.startswith("as in "):
            yield from _entries(cls, kind.removeprefix("as in "), names)
        elif names:
            yield names, kind, description


def _parameters(cls: type, method: str) -> str:
    parameters = inspect.signature(getattr(cls, method)).parameters
    texts = {}
    for names, kind, description in _entries(cls, method, list(parameters)):
        default = repr(parameters[names[0]].default).replace("'", '"')
        kind = re.sub(r"(?<=default=).*", default, kind)
        texts[names[0]] = f"{', '.join(names)} : {kind}\n{description}"
    return "".join(texts[name] for name in parameters if name in texts)
