"""The shipped data, saved as people save them and read with a plain read_csv."""

import io

import pandas as pd
import pytest

from biplotpy import Biplot, BiplotError, BiplotWarning
from tests.cases import FARMS, HAIR_EYE, IRIS, assert_same, quietly

TABLES = {
    "iris": (IRIS, lambda data: Biplot(data).cva("Species")),
    "farms": (FARMS, lambda data: Biplot(data).mca()),
    "counts": (HAIR_EYE, lambda data: Biplot(data).ca()),
}
each_table = pytest.mark.parametrize(("data", "method"), TABLES.values(), ids=TABLES)


def saved(data, **options):
    return data.to_csv(**{"index": False, "lineterminator": "\n"} | options)


def read(text, **options):
    return pd.read_csv(io.BytesIO(text.encode()), **options)


HARMLESS = {
    "byte-order mark": lambda data: "\ufeff" + saved(data),
    "windows lines": lambda data: saved(data, lineterminator="\r\n"),
    "spaces": lambda data: saved(data).replace(",", " , "),
    "empty rows": lambda data: saved(data) + ("," * (data.shape[1] - 1) + "\n") * 3,
    "empty columns": lambda data: saved(data).replace("\n", ",,\n"),
    "empty first column": lambda data: "," + saved(data).replace("\n", "\n,")[:-1],
    "decimal commas": lambda data: saved(data, decimal=","),
    "accents": lambda data: saved(data).replace("a", "á"),
    "saved index": lambda data: saved(data, index=True, index_label=""),
}


@each_table
@pytest.mark.parametrize("change", HARMLESS)
def test_harmless_changes_give_the_clean_result(data, method, change):
    with quietly():
        actual = method(read(HARMLESS[change](data)))
    assert_same(actual.scores_, method(data).scores_)


MISREAD = {
    "semicolons": (lambda data: saved(data, sep=";"), 'sep=";"'),
    "semicolons and decimal commas": (
        lambda data: saved(data, sep=";", decimal=","),
        'decimal=","',
    ),
    "tabs": (lambda data: saved(data, sep="\t"), r'sep="\\t"'),
    "title": (lambda data: "Table 1\n" + saved(data), "skiprows"),
    "padded title": (
        lambda data: "Table 1" + "," * (data.shape[1] - 1) + "\n" + saved(data),
        "skiprows",
    ),
    "empty first row": (lambda data: "," * (data.shape[1] - 1) + "\n" + saved(data), "skiprows"),
    "separator line": (lambda data: "sep=;\n" + saved(data, sep=";"), "skiprows"),
}


@each_table
@pytest.mark.parametrize("change", MISREAD)
def test_a_misread_file_names_the_option(data, method, change):
    write, option = MISREAD[change]
    with pytest.raises(BiplotError, match=option):
        method(read(write(data)))


@pytest.mark.parametrize("word", ["n/a", "N.A.", "-", "?", "missing", ".", " "])
def test_other_spellings_of_missing(word):
    with pytest.warns(BiplotWarning):
        bp = Biplot(read(saved(IRIS).replace("5.1", word, 1))).cva("Species")
    assert_same(bp.scores_, Biplot(IRIS[1:]).cva("Species").scores_)


def test_a_saved_index_names_its_option():
    with pytest.warns(BiplotWarning, match="index_col=0"):
        Biplot(read(saved(IRIS, index=True))).pca()


def test_a_row_of_totals_is_refused():
    data = IRIS.iloc[:, :4]
    with pytest.raises(BiplotError, match="'Total'.*sum"):
        Biplot(pd.concat([data, data.sum().to_frame("Total").T])).pca()


def test_a_file_without_a_header_is_queried():
    with pytest.warns(BiplotWarning, match="header=None"):
        Biplot(read(saved(IRIS, header=False))).pca()
