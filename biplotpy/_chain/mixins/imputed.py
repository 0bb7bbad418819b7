"""The result of imputation."""

import pandas as pd

from ..._errors import MissingResultError
from ..._input.frames import label_index
from ..state import Chain


class Imputed(Chain):
    """The result of ``Biplot(data, missing="impute")``."""

    @property
    def imputed_(self) -> pd.DataFrame:
        """The numeric columns in use, in their own units, with their gaps filled."""
        if not self._state.source.imputes:
            raise MissingResultError(
                'imputed_ needs Biplot(data, missing="impute"), before .pca() or another.'
            )
        table = self._state.analysed().fit.table
        if table.preparation is None or not table.preparation.columns:
            raise MissingResultError(
                "imputed_ needs numeric variables, and this fit has none. A gap in a categorical "
                "column is a level of its own: see category_scores_."
            )
        columns = label_index(table.preparation.columns)
        return pd.DataFrame(table.preparation.completed, table.index.copy(), columns, copy=True)
