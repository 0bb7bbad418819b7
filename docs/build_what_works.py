"""Write docs/what-works.md from the table that the tests check: python docs/build_what_works.py"""

import runpy
from pathlib import Path
from types import SimpleNamespace

DOCS = Path(__file__).parent
table = SimpleNamespace(**runpy.run_path(str(DOCS.parent / "tests/what_works.py")))

OPENING = """\
# What works after what

Most methods can follow any ordination. This page lists the exceptions. If a method cannot follow an ordination, it raises
a `BiplotError` that gives the reason.

A method also needs suitable data. For example, `classify()` needs classes, `stars()` needs categorical variables, and
`columns()` on a map of distances needs values that are not negative. `dimension_test()` needs the variables, and not only their distances.
"""


def _calls(layers):
    return ", ".join(f"`{table.CALLS.get(layer, f'{layer}()')}`" for layer in layers)


def _section(title, opening, headings, rows):
    lines = [f"| {' | '.join(cells)} |" for cells in (headings, *rows)]
    lines.insert(1, "|---" * len(headings) + "|")
    return f"## {title}\n\n{opening}\n\n" + "\n".join(lines) + "\n"


def _general():
    always = [
        layer
        for layer in table.GENERAL
        if not any(table.cause_of_refusal(name, layer) for name in table.TABLE)
    ]
    return f"## After every ordination\n\n{_calls(always)}.\n"


def _exceptions():
    refusing = {}
    for row in table.TABLE.values():
        for cause, layers in row.refuses.items():
            if general := tuple(layer for layer in layers.split() if layer in table.GENERAL):
                refusing.setdefault((general, cause), []).append(f"`{row.call}`")
    rows = [
        (_calls(layers), ", ".join(calls), cause.sentence)
        for (layers, cause), calls in refusing.items()
    ]
    opening = "These methods work after every ordination that is not listed beside them."
    return _section("After most ordinations", opening, ("Method", "Not after", "Reason"), rows)


def _special():
    rows = []
    for layer, usual in table.SPECIAL.items():
        by_cause = {None: [], usual: []}
        for name, row in table.TABLE.items():
            by_cause.setdefault(table.cause_of_refusal(name, layer), []).append(f"`{row.call}`")
        working = by_cause.pop(None)
        reasons = [
            cause.sentence if cause == usual else f"Not after {', '.join(calls)}: {cause.sentence}"
            for cause, calls in by_cause.items()
        ]
        rows.append((_calls([layer]), ", ".join(working), " ".join(reasons)))
    opening = "These methods work only after the ordinations that are listed beside them."
    return _section("After some ordinations", opening, ("Method", "Works after", "Reason"), rows)


def _dimensions():
    rows = [
        (_calls([layer]), *("yes" if dims in allowed else "no" for dims in (1, 2, 3)))
        for layer, (allowed, _) in table.DIMENSIONS.items()
    ]
    opening = "The methods that are not in this table work in one, two and three dimensions."
    headings = ("Method", "`dims=1`", "`dims=2`", "`dims=3`")
    return _section("In one and three dimensions", opening, headings, rows)


def page():
    return "\n".join([OPENING, _general(), _exceptions(), _special(), _dimensions()])


def write():
    (DOCS / "what-works.md").write_text(page(), encoding="utf-8")


if __name__ == "__main__":
    write()
