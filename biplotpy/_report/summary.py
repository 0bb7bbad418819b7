"""The report that ``Biplot.summary`` returns."""

import base64
import io
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, get_args

import pandas as pd

from .._errors import BiplotError
from .._input.arguments import choice
from .._layers import Analysis, Fact, layer
from .._layers.diagnostics.measures import FitMeasures, measures_of
from .._layers.diagnostics.outliers import OutlierSearch
from .._layers.diagnostics.typicality import TypicalityTest
from .._layers.inference.dimension_test import DimensionTest
from . import display_tables, html_format, methods, sections, text_format
from .document import Document
from .excel_format import as_excel
from .latex_format import as_latex
from .markdown_format import as_markdown

if TYPE_CHECKING:
    from plotnine import ggplot

Chart = Literal[
    "measures", "typicality", "outliers", "shepard", "scree", "contributions", "loadings",
    "validation", "vip", "predictions", "ammi1", "coefficients", "permutations",
]  # fmt: skip
_METHODS_OF_CHARTS = {
    "shepard": "nmds()",
    **dict.fromkeys(("validation", "vip", "predictions", "coefficients"), "pls() and plsda()"),
    "permutations": "pls() and plsda() with permutation_test()",
    "ammi1": "ammi()",
}


class Summary:
    """A report: text when printed, tables and the biplot in a notebook.

    Examples
    --------
    >>> from biplotpy import Biplot, datasets
    >>> report = Biplot(datasets.rock(), scaled=True).pca().fit_measures().summary()
    >>> list(report.tables)
    ['eigenvalues', 'correlations', 'adequacy', 'axis_predictivity', 'sample_predictivity', ...]
    """

    def __init__(
        self,
        analysis: Analysis,
        biplot: Callable[[], Any],
        title: str | None,
        hidden: Collection[str],
        max_rows: int | None,
        warnings: Sequence[str],
        calls: Sequence[str],
    ):
        self._analysis, self._biplot = analysis, biplot
        self._hidden, self._max_rows, self._calls = hidden, max_rows, calls
        self._headline = sections.headline(analysis.fit)
        self._facts, self._sections = sections.contents(analysis, hidden, warnings)
        if title:
            self._facts.insert(0, Fact("headline", f"{self._headline}."))
            self._headline = title

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table of the report by name, with all its rows and without rounding."""
        tables = {section.key: section.table.copy() for section in self._sections}
        by_sample = [section.table for section in self._sections if section.joins == "samples"]
        if by_sample and not self._analysis.fit.columns:  # The rows of a CA are listed instead.
            quantiles = [table.apply(sections.quantiles).T for table in by_sample]
            tables["sample_quantiles"] = pd.concat(quantiles)
        return tables

    @property
    def methods(self) -> str:
        """A paragraph for a manuscript, which says what was done and has no results."""
        from .. import __version__

        return methods.paragraph(self._analysis, __version__)

    @property
    def references(self) -> list[str]:
        """The works that ``methods`` cites, in alphabetical order."""
        return methods.references(self.methods)

    @property
    def _test_charts(self) -> dict[Chart, str]:
        """The charts of the chain's tests with their descriptions, the default one first."""
        charts: dict[Chart, str] = {}
        if (typicality := self._analysis.result(TypicalityTest)) and not typicality.no_chart_reason:
            charts["typicality"] = "The null density of the error term"
        if self._analysis.result(OutlierSearch):
            charts["outliers"] = "T² against Q, with their limits"
        if self._analysis.result(DimensionTest):
            charts["scree"] = "The scree plot, with the limits of noise"
        return charts

    @property
    def _own_charts(self) -> dict[str, layer.Chart]:
        """The charts of the fit's family."""
        analysis = self._analysis
        return {
            name: chart for each in analysis.layers for name, chart in each.charts(analysis).items()
        }

    def __repr__(self) -> str:
        return text_format.as_text(self._document(with_hints=True))

    def _repr_html_(self) -> str:
        return html_format.as_html(
            self._document(with_hints=True), self._images(with_measures=False)
        )

    def _document(self, with_hints: bool) -> Document:
        from .. import __version__

        start, *later = self._calls
        topics = sections.by_topic(self._analysis, self._facts, with_hints)
        if not with_hints:
            topics |= {"Methods": [self.methods], "References": self.references}
        return Document(
            self._headline,
            {heading: sentences for heading, sentences in topics.items() if sentences},
            display_tables.grids(
                self._analysis, self._sections, display_tables.Limits(self._max_rows, with_hints)
            ),
            f"The analysis was run with biplotpy {__version__}, by these calls:",
            [start, *(f".{call}" for call in later)],
        )

    def _images(self, with_measures: bool) -> list[tuple[str, str, int]]:
        typicality, figures = self._analysis.result(TypicalityTest), {}
        if typicality is None or typicality.tested is not None:  # The biplot needs new samples.
            figures["The biplot"] = self._biplot()
        figures |= {description: self.plot(name) for name, description in self._test_charts.items()}
        figures |= {chart.description: chart.draw() for chart in self._own_charts.values()}
        if with_measures and self._analysis.result(FitMeasures) is not None:
            figures["The fit measures"] = self.plot("measures")
        images = []
        for description, figure in figures.items():
            png = io.BytesIO()
            figure.save(png, format="png", dpi=192)
            width = round(96 * figure.theme.getp("figure_size")[0])
            images.append((description, base64.b64encode(png.getvalue()).decode(), width))
        return images

    def plot(self, chart: Chart | None = None) -> "ggplot":
        """Chart the fit.

        Parameters
        ----------
        chart : str, optional
            Which chart to draw. By default it is that of ``typicality``, ``outliers`` or
            ``dimension_test``, in this order, if the chain has one of them. Otherwise it is
            ``"validation"`` after PLS, ``"ammi1"`` after AMMI, and ``"measures"`` after
            other methods.

            - ``"measures"``: the scree plot and the fit measures, in small panels.
            - ``"scree"``: the share that each dimension explains, with any limits of noise.
            - ``"contributions"``: the contributions to each dimension, as sorted bars.
            - ``"loadings"``: the loadings as curves, for spectra and other ordered columns.
            - ``"outliers"``: T² against Q, with their limits.
            - ``"typicality"``: the null density of the error term, with any new samples.
            - ``"shepard"``: the distances of an NMDS against the dissimilarities.
            - ``"validation"``: R²X, R²Y, Q² and the RMSE of a PLS, by the number of components.
            - ``"vip"``: the variables with the highest importance in a PLS.
            - ``"predictions"``: the observed against the cross-validated values of a PLS, with
              any new samples that have the response.
            - ``"coefficients"``: those of a PLS for the scaled variables, as bars or a curve.
            - ``"permutations"``: Q² of a PLS, beside its values in ``permutation_test``.
            - ``"ammi1"``: the mean responses against the first component of an AMMI.

        Returns
        -------
        plotnine.ggplot

        Examples
        --------
        >>> from biplotpy import Biplot, datasets
        >>> chart = Biplot(datasets.rock(), scaled=True).pca().summary().plot()
        """
        from . import charts, dimension_charts
        from .outlier_chart import outlier_chart

        analysis, typicality = self._analysis, self._analysis.result(TypicalityTest)
        measured = analysis.layers[FitMeasures].measured(analysis)
        default = next(iter(self._test_charts), analysis.fit.family.default_chart)
        name = default if chart is None else choice("chart", chart, get_args(Chart))
        if name in (own := self._own_charts):
            return own[name].draw()
        if name == "measures":
            return charts.measures(measured.fit, measures_of(measured), self._hidden)
        if name == "scree":
            test = analysis.result(DimensionTest)
            return dimension_charts.scree_chart(
                analysis.unrotated_fit, test, next(iter(own), "measures")
            )
        if name == "contributions":
            return dimension_charts.contribution_chart(measured)
        if name == "loadings":
            return dimension_charts.loading_chart(measured)
        if name in _METHODS_OF_CHARTS:
            raise BiplotError(
                f'plot("{name}") is for {_METHODS_OF_CHARTS[name]}, and the method here is '
                f'{analysis.fit.method}. Use plot("measures").'
            )
        if name == "outliers" and (outliers := analysis.result(OutlierSearch)):
            return outlier_chart(outliers)
        if name == "outliers" or typicality is None:
            raise BiplotError(f'plot("{name}") needs the results of a test. Add .{name}() first.')
        if typicality.no_chart_reason:
            raise BiplotError(typicality.no_chart_reason)
        return charts.null_density(typicality)

    def save(self, path: str | Path) -> None:
        """Write the report as one self-contained file.

        The tables are written as they are displayed. The methods paragraph and its references are
        included, and advice about Python calls is left out.

        Parameters
        ----------
        path : str or pathlib.Path
            The file to write. Its ending chooses the format: ``.html`` (with the figures),
            ``.txt``, ``.xlsx`` (Excel), ``.tex`` (LaTeX) or ``.md`` (Markdown). The last three
            need the extras ``excel``, ``latex`` and ``markdown``.

        Examples
        --------
        >>> from biplotpy import Biplot, datasets
        >>> Biplot(datasets.rock()).pca().summary().save("report.html")
        """
        suffix, document = Path(path).suffix.lower(), self._document(with_hints=False)
        if suffix == ".xlsx":
            Path(path).write_bytes(as_excel(document))
            return
        if suffix == ".txt":
            text = f"{text_format.as_text(document)}\n"
        elif suffix in (".html", ".htm"):
            body = html_format.as_html(document, self._images(with_measures=True))
            text = html_format.as_page(self._headline, body)
        elif suffix == ".tex":
            text = as_latex(document)
        elif suffix == ".md":
            text = as_markdown(document)
        else:
            raise BiplotError(
                f"A report cannot be saved as {str(path)!r}. The file name must end in .html, "
                ".txt, .xlsx, .tex or .md. To save a figure, use .plot().save()."
            )
        Path(path).write_text(text, encoding="utf-8")
