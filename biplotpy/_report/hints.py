"""Remove the advice about Python calls from a warning, for a report that is saved."""

import re

# Names are quoted in warnings. They can contain full stops, brackets and equals signs.
_QUOTED_NAME = re.compile(r"""(?<![\w=(])('[^']*'|"[^"]*")(?!\w)""")
_SENTENCE = re.compile(r"\S.*?(?:[.?](?= [A-Z.]| \w+\()|$)", re.DOTALL)
_CODE = re.compile(r"\w\(\)|\b[a-z_]+=|\.[a-z_]+[(\[]|\bBiplot\(|\b[a-z]+_[a-z]+\b|\bpd\.")


def without_hints(warning: str) -> str:
    """Keep the first sentence, which states the problem, and each later one that has no code."""
    masked = _QUOTED_NAME.sub(lambda name: "X" * len(name[0]), warning)
    return " ".join(
        warning[sentence.start() : sentence.end()]
        for sentence in _SENTENCE.finditer(masked)
        if sentence.start() == 0 or not _CODE.search(sentence[0])
    )
