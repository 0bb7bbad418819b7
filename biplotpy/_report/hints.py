"""Remove the advice about Python calls from a warning, for a report that is saved."""

import re

# Names are quoted in warnings. They can contain full stops, brackets and equals signs.
_QUOTED_NAME = re.compile(r"""(?<![\w=(])('[^']*'|"[^"]*")(?!\w)""")
_SENTENCE_END = re.compile(r"(?<=[.?]) (?=[A-Z.]|\w+\()")
_CODE = re.compile(
    r"\w\(\)|\b[a-z_]+=|\.[a-z_]+[(\[]|\b[a-z_]+\(\"|\bBiplot\(|\bpd\."
    # This is advice that names an argument or a column of results, as in "Raise max_iter".
    r"|(?<=\. )(?:Give|Judge|Leave|Make|Raise|Use) [^.]*[a-z]_[a-z]"
)


def without_hints(warning: str) -> str:
    """Cut a warning where its advice turns to code. The first sentence, the problem, stays."""
    masked = _QUOTED_NAME.sub(lambda name: "X" * len(name[0]), warning)
    ends = [space.start() for space in _SENTENCE_END.finditer(masked)]
    if not ends or not (code := _CODE.search(masked, ends[0])):
        return warning
    return warning[: max(end for end in ends if end <= code.start())]
