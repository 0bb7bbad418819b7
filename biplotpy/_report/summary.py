"""The report that ``Biplot.summary`` returns."""

import base64
import io
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from .._errors import BiplotError
from .._input.arguments import choice
from .._layers.analysis import Analysis
from .._layers.diagnostics.measures import FitMeasures, measures_of
from .._layers.diagnostics.outliers import OutlierSearch
from .._layers.diagnostics.typicality import TypicalityTest
from .._layers.layer import Fact
from . import grids, html_format, sections, text_format

if TYPE_CHECKING:
    from plotnine import ggplot


class Summary:
    """A report: text when printed, tables and the biplot in a notebook.

    Examples
    --------
    >>> from biplotpy import Biplot, datasets
    >>> report = Biplot(datasets.rock(), scaled=True).pca().fit_measures().summary()
    >>> list(report.tables)
    ['adequacy', 'axis_predictivity', 'sample_predictivity']
    """

    def __init__(
        self,
        analysis: Analysis,
        biplot: Callable[[], Any],
        title: str | None,
        hidden: Collection[str],
        max_rows: int | None,
        warnings: Sequence[str],
    ):
        self._analysis, self._biplot = analysis, biplot
        self._hidden, self._max_rows = hidden, max_rows
        self._headline = sections.headline(analysis.fit)
        self._facts, self._sections = sections.contents(analysis, hidden, warnings)
        if title:
            self._facts.insert(0, Fact("overview", self._headline))
            self._headline = title

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The measures and results behind the report, each whole, by name."""
        return {section.key: section.table.copy() for section in self._sections if section.key}

    @property
    def _has_typicality(self) -> bool:
        typicality = self._analysis.result(TypicalityTest)
        return typicality is not None and not typicality.why_no_chart

    def __repr__(self) -> str:
        return text_format.as_text(self._headline, sections.by_topic(self._facts), self._grids())

    def _grids(self) -> list[grids.Grid]:
        return grids.grids(self._analysis, self._sections, self._max_rows)

    def _repr_html_(self) -> str:
        return self._html(with_measures=False)

    def _html(self, with_measures: bool) -> str:
        typicality, figures = self._analysis.result(TypicalityTest), {}
        if typicality is None or typicality.tested is not None:  # The biplot needs new samples.
            figures["The biplot"] = self._biplot()
        if self._has_typicality:
            figures["The null density of the error term"] = self.plot("typicality")
        if self._analysis.result(OutlierSearch) is not None:
            figures["T² against Q, with their limits"] = self.plot("outliers")
        if with_measures and self._analysis.result(FitMeasures) is not None:
            figures["The fit measures"] = self.plot("measures")
        images = []
        for description, figure in figures.items():
            png = io.BytesIO()
            figure.save(png, format="png", dpi=192)
            width = round(96 * figure.theme.getp("figure_size")[0])
            images.append((description, base64.b64encode(png.getvalue()).decode(), width))
        return html_format.as_html(
            self._headline, sections.by_topic(self._facts), self._grids(), images
        )

    def plot(self, chart: Literal["measures", "typicality", "outliers"] | None = None) -> "ggplot":
        """Chart the fit.

        Parameters
        ----------
        chart : {"measures", "typicality", "outliers"}, optional
            The scree with the fit measures; the null density of the error term with
            any new samples on it; or T² against Q, with their limits. The default is
            the second after ``typicality()``, the third after ``outliers()``, and
            otherwise the first.

        Returns
        -------
        plotnine.ggplot

        Examples
        --------
        >>> from biplotpy import Biplot, datasets
        >>> chart = Biplot(datasets.rock(), scaled=True).pca().summary().plot()
        """
        from . import charts, outlier_chart

        analysis, typicality = self._analysis, self._analysis.result(TypicalityTest)
        outliers = analysis.result(OutlierSearch)
        if chart is None and self._has_typicality:
            chart = "typicality"
        chart = chart or ("measures" if outliers is None else "outliers")
        if choice("chart", chart, ("measures", "typicality", "outliers")) == "outliers":
            if outliers is None:
                raise BiplotError("There are no outliers to chart. Add .outliers() to the chain.")
            return outlier_chart.t2_against_q(outliers)
        if chart == "measures":
            return charts.measures(analysis.fit, measures_of(analysis), self._hidden)
        if typicality is None:
            raise BiplotError("There is no typicality to chart. Add .typicality() to the chain.")
        if typicality.why_no_chart:
            raise BiplotError(typicality.why_no_chart)
        return charts.null_density(typicality)

    def save(self, path: str | Path) -> None:
        """Write the report as one self-contained file.

        Parameters
        ----------
        path : str or pathlib.Path
            Ending in ``.html``, or in ``.txt`` for the text alone.

        Examples
        --------
        >>> from biplotpy import Biplot, datasets
        >>> Biplot(datasets.rock()).pca().summary().save("report.html")
        """
        suffix = Path(path).suffix.lower()
        if suffix == ".txt":
            text = f"{self!r}\n"
        elif suffix in (".html", ".htm"):
            text = html_format.as_page(self._headline, self._html(with_measures=True))
        else:
            raise BiplotError(
                f"A report is saved as .html or .txt, not as {str(path)!r}. For a figure, "
                "use .plot().save()."
            )
        Path(path).write_text(text, encoding="utf-8")
