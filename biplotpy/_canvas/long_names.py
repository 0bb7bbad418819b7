"""Shortens names such as sequences, hashes and lineages, which no figure has room for."""

import re
from collections import Counter
from collections.abc import Iterable

_UNBROKEN = re.compile(r"[A-Za-z0-9]{30}")
_LINEAGE = re.compile(r"(?=.{40})([^;|]+[;|]){3}")
_RANK_PREFIX = re.compile(r"^\s*\w{1,3}__")  # Tools write "g__" before the name of a genus.
_KEPT_LETTERS = 8


def short_names(names: Iterable[str]) -> dict[str, str]:
    """A short form of each very long name. Those that would be alike are numbered in order."""
    short = {}
    for name in names:
        if _LINEAGE.match(name):
            ranks = [_RANK_PREFIX.sub("", rank).strip() for rank in re.split("[;|]", name)]
            short[name] = next(filter(None, reversed(ranks)), name)
        if _UNBROKEN.search(short.get(name, name)):
            short[name] = f"{short.get(name, name)[:_KEPT_LETTERS]}…"
    counts, seen = Counter(short.values()), Counter[str]()
    for name, text in short.items():
        seen[text] += 1
        short[name] = text if counts[text] == 1 else f"{text} {seen[text]}"
    return short
