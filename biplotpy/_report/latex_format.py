"""A summary as a LaTeX document, which pdfLaTeX can compile with its standard packages."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from .document import METHODS_HEADING, Cells, Document, Grid, one_line, require, text_frame
from .text_format import blocks, heading_lines

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[T1]{fontenc}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\usepackage[margin=2cm]{geometry}
\usepackage{array,booktabs,longtable}
\setlength{\parindent}{0pt}
\setlength{\parskip}{3pt}
\setlength{\tabcolsep}{4pt}
\setlength{\LTleft}{0pt}
\setlength{\LTpre}{0pt}
\setlength{\LTpost}{3pt}
\raggedright
% This keeps the title of a table on the same page as its first rows.
\newcommand{\tabletitle}[1]{\par\penalty0
  \ifdim\dimexpr\pagegoal-\pagetotal\relax<10\baselineskip\newpage\fi\subsection*{#1}}
% This says how pdfLaTeX prints a character that it does not know.
\newcommand{\fallback}[3]{\ifdefined\DeclareUnicodeCharacter
  \ifcsname u8:\detokenize{#1}\endcsname\else\DeclareUnicodeCharacter{#2}{#3}\fi\fi}"""
_ESCAPES = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "`": r"\textasciigrave{}",
    "'": r"\textquotesingle{}",
    **{sign: f"\\{sign}" for sign in "{}$&#_%"},
    # After the end of a row or an item, these would be read as its argument.
    **{sign: f"{{{sign}}}" for sign in "[]*"},
}
_LIGATURE = re.compile(r"([-<>,])(?=\1)")  # Two of these would be joined into one sign.
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_MATH = {
    **dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", (f"\\{name}" for name in _GREEK.split()))),
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", (f"\\mathrm{{{letter}}}" for letter in "ABEZHIKMNOPTXo"))),
    **{digit: f"_{value}" for value, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{digit: f"^{value}" for value, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **dict(zip("≤≥−⁻⁺ς", [r"\leq", r"\geq", "-", "^-", "^+", r"\varsigma"])),
}
_LONGEST_UNWRAPPED = 40  # A column with a longer text gets a fixed width, and wraps.


def _escape(text: str) -> str:
    text = unicodedata.normalize("NFC", one_line(text))
    return _LIGATURE.sub(r"\1{}", text.translate(str.maketrans(_ESCAPES)))


def _fallbacks(body: str) -> Iterator[str]:
    """Print Greek letters and some signs as mathematics, and anything else by its code point."""
    for character in sorted(set(body)):
        if not character.isascii():
            code = f"{ord(character):04X}"
            text = (
                rf"\ensuremath{{{_MATH[character]}}}" if character in _MATH else f"{{[U+{code}]}}"
            )
            yield rf"\fallback{{{character}}}{{{code}}}{{{text}}}"


def _text_column(texts: Sequence[str]) -> str:
    is_long = max(map(len, texts)) > _LONGEST_UNWRAPPED
    return r">{\raggedright\arraybackslash}p{6cm}" if is_long else "l"


def _heading(cells: Cells) -> str:
    lines = r"\\".join(map(_escape, heading_lines(cells, is_folded=True)))
    return (
        rf"\begin{{tabular}}[b]{{@{{}}{'l' if cells.is_text else 'r'}@{{}}}}{lines}\end{{tabular}}"
    )


def _table(grid: Grid) -> Iterator[str]:
    yield rf"\tabletitle{{{_escape(grid.title)}}}"
    yield r"{\small"
    for block in blocks(grid):
        frame = text_frame(grid.labels, block).map(_escape)
        frame.columns = ["", *map(_heading, block)]
        sides = [_text_column(cells.texts) if cells.is_text else "r" for cells in block]
        yield frame.style.hide(axis="index").to_latex(
            column_format="".join([_text_column(grid.labels), *sides]),
            environment="longtable",
            hrules=True,
            sparse_columns=False,
        )
    yield from (rf"{_escape(note)}\par" for note in grid.footnotes)
    yield "}"


def as_latex(document: Document) -> str:
    require("jinja2", "latex", ".tex")
    lines = [rf"\section*{{{_escape(document.headline)}}}"]
    for title, facts in document.topics.items():
        heading = [rf"\subsection*{{{title}}}"] if title else []
        items = (rf"\item {_escape(fact)}" for fact in facts)
        lines += [*heading, r"\begin{itemize}", *items, r"\end{itemize}"]
    for grid in document.grids:
        lines += _table(grid)
    lines += [rf"\subsection*{{{METHODS_HEADING}}}", rf"{_escape(document.version)}\par"]
    lines += [rf"\texttt{{{_escape(call)}}}\par" for call in document.calls]
    body = "\n".join(lines)
    return "\n".join([_PREAMBLE, *_fallbacks(body), r"\begin{document}", body, "\\end{document}\n"])
