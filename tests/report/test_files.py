"""Saved reports: what each format holds, and the record of how the report was made."""

import re
import shutil
import subprocess
import sys
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from sklearn.neighbors import KNeighborsClassifier

import biplotpy
from biplotpy import Biplot, BiplotError
from biplotpy._chain.calls import call_text
from biplotpy._report.sections import without_hints
from tests.cases import CLASSES, NUMBERS, ORDINATIONS, REGION, SCALED, fit, quietly

NAMES = [
    "=1+1",
    "{=SUM(A1:A2)}",
    "<r><b>x</b></r>",
    r"\input{x} $a_b^c$ 5% & #1 ~",
    "[a](https://example.org) *b* `c` | d",
    "αβ é ß 中 ≥ CO₂ -- 😀",
    "007",
    "1. www.example.org &amp;",
]
PACKAGES = {".xlsx": "xlsxwriter", ".tex": "jinja2", ".md": "tabulate"}


def saved(report, folder, suffix):
    if suffix in PACKAGES:
        pytest.importorskip(PACKAGES[suffix])
    report.save(path := folder / f"report{suffix}")
    return path


@pytest.fixture(scope="module")
def odd_report():
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 8)), columns=NAMES)
    bp = Biplot(data, np.array(NAMES)[np.arange(60) % 4], title="# <i>=A1</i> \\bye")
    return bp.cva().classify().fit_measures().prediction([0, 1]).summary()


def displayed(report):
    """The rows of each table, with the headings first."""
    for grid in report._document(with_hints=False).grids:
        rows = zip(grid.labels, *(cells.texts for cells in grid.columns))
        yield [["", *(cells.column.heading for cells in grid.columns)], *map(list, rows)]


def test_excel_has_the_displayed_numbers_as_numbers_and_names_as_text(odd_report, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.load_workbook(saved(odd_report, tmp_path, ".xlsx"))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert not any(cell.hyperlink for cell in cells)
    assert book["Report"]["A1"].value == "# <i>=A1</i> \\bye"
    assert [row[0].value for row in book["Variables"]["A4:A11"]] == NAMES
    for sheet, rows in zip(book.worksheets[1:], displayed(odd_report), strict=True):
        for texts, values in zip(rows, sheet.iter_rows(min_row=3, values_only=True)):
            for text, value in zip(texts, values, strict=True):
                if isinstance(value, int | float):
                    number = float(text.strip("%").replace(",", ""))
                    assert value == pytest.approx(number / 100 if "%" in text else number)
                else:
                    assert (value or "") == text
    assert book["Eigenvalues"]["C4"].number_format == "#,##0.0%"


def test_markdown_is_read_back_as_the_displayed_text(odd_report, tmp_path):
    parser = pytest.importorskip("markdown_it").MarkdownIt().enable(["table", "strikethrough"])
    tokens = parser.parse(saved(odd_report, tmp_path, ".md").read_text(encoding="utf-8"))
    assert {child.type for token in tokens for child in token.children or ()} == {"text"}
    assert not {"html_block", "ordered_list_open"} & {token.type for token in tokens}
    cells = [
        "".join(child.content for child in token.children)
        for before, token in pairwise(tokens)
        if before.type in ("th_open", "td_open")
    ]
    assert cells == [text for rows in displayed(odd_report) for row in rows for text in row]


def test_latex_has_no_command_from_a_name(odd_report, tmp_path):
    text = saved(odd_report, tmp_path, ".tex").read_text(encoding="utf-8")
    assert r"\textbackslash{}input\{x\} \$a\_b\textasciicircum{}c\$ 5\% \& \#1" in text
    assert r"\input" not in text
    assert r"\bye" not in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles(odd_report, tmp_path):
    command = ["pdflatex", "-draftmode", "-halt-on-error", saved(odd_report, tmp_path, ".tex").name]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL)
    assert run.returncode == 0, run.stdout.decode(errors="replace")


@pytest.mark.parametrize(
    ("suffix", "extra"), [(".xlsx", "excel"), (".tex", "latex"), (".md", "markdown")]
)
def test_a_missing_package_names_its_extra(odd_report, suffix, extra, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, PACKAGES[suffix], None)
    with pytest.raises(ImportError, match=f"extra `{extra}`.*pip install {PACKAGES[suffix]}"):
        odd_report.save(tmp_path / f"report{suffix}")
    assert not list(tmp_path.iterdir())


def test_a_table_that_excel_cannot_hold_is_refused(odd_report, tmp_path, monkeypatch):
    monkeypatch.setattr("biplotpy._report.excel_format._MAX_ROWS", 10)
    with pytest.raises(BiplotError, match="too large for an Excel sheet"):
        saved(odd_report, tmp_path, ".xlsx")


@pytest.mark.parametrize("suffix", [".txt", *PACKAGES])
def test_the_same_calls_give_the_same_bytes(suffix, tmp_path):
    def content():
        bp = Biplot(NUMBERS.copy(), CLASSES).pco(lambda a, b: cdist(a, b))
        return saved(bp.summary(), tmp_path, suffix).read_bytes()

    assert content() == content()


@pytest.mark.parametrize("name", ORDINATIONS)
def test_a_saved_report_has_no_python_hints_and_no_sentence_twice(name, tmp_path):
    with quietly():
        bp = fit(name).alpha_bags()
        if name not in ("three_way", "classification"):
            bp = bp.permutation_test(19)
    text = saved(bp.summary(max_rows=3), tmp_path, ".txt").read_text(encoding="utf-8")
    findings, _ = text.split("How this report was made")
    assert not re.search(r"\w\(|\w=(True|False|None)", findings)
    facts = " ".join(re.findall(r"^- .*(?:\n  .*)*", findings, re.MULTILINE)).split("- ")
    assert len(facts) == len(set(facts))
    assert "Add .fit_measures()" in str(bp.summary())


@pytest.mark.parametrize(
    ("warning", "expected"),
    [
        (
            "It overfits. Add rows. To test it, use pco().permutation_test().",
            "It overfits. Add rows.",
        ),
        ("Left out 'A. B=f()'. It is constant.", "Left out 'A. B=f()'. It is constant."),
        ('Dropped 2 rows. Use missing="impute". They then stay.', "Dropped 2 rows."),
        ("voronoi() has not converged. Raise max_iter.", "voronoi() has not converged."),
    ],
)
def test_a_saved_warning_keeps_its_facts(warning, expected):
    assert without_hints(warning) == expected


def test_the_report_ends_with_the_version_and_the_calls_as_they_were_typed():
    start = SCALED.cva(group_aes=None, classes=REGION.rename("Region"))
    start.rotate(5)  # Another branch of the chain leaves no trace.
    lines = str(start.alpha_bags([0.5, 0.9], which="West").summary()).splitlines()
    assert f"biplotpy {biplotpy.__version__}" in lines[-4]
    assert [line.strip() for line in lines[-3:]] == [
        "Biplot(<DataFrame 50 x 8>, scaled=True)",
        ".cva(group_aes=None, classes=<Series 'Region' of 50>)",
        ".alpha_bags([0.5, 0.9], which='West')",
    ]


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (np.float64(0.5), "0.5"),
        (np.zeros((3, 2)), "<ndarray 3 x 2>"),
        (list(range(50)), "<list of 50 values>"),
        ({"b", "a"}, "{'a', 'b'}"),
        ({"x": (1,), "y": object()}, "{'x': (1,), 'y': <object>}"),
        (lambda: 0, "<function <lambda>>"),
        (KNeighborsClassifier(3), "KNeighborsClassifier(n_neighbors=3)"),
        (KNeighborsClassifier(metric=lambda a, b: 0), "<KNeighborsClassifier>"),
    ],
)
def test_an_argument_is_brief_and_has_no_memory_address(value, expected):
    assert call_text("f", [value], {}) == f"f({expected})"


@pytest.mark.parametrize("name", ORDINATIONS)
def test_every_displayed_number_is_in_the_tables(name):
    with quietly():
        bp = fit(name).alpha_bags().fit_measures()
        report = (bp if name == "three_way" else bp.classify()).summary()
    frames = [table.select_dtypes("number") for table in report.tables.values()]
    known = np.concatenate([frame.to_numpy(float).ravel() for frame in frames])
    for rows in displayed(report):
        for text in (text for row in rows[1:] for text in row[1:]):
            if number := re.fullmatch(r"(-?[\d,]+\.?(\d*))(%?)", text):
                error = np.abs(
                    known * (100 if number[3] else 1) - float(number[1].replace(",", ""))
                )
                assert np.nanmin(error) <= 0.5001 * 10.0 ** -len(number[2])
