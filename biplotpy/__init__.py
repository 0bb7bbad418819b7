"""Biplots with calibrated axes, for PCA, LDA (CVA), PCoA, correspondence analysis and more.

Start with ``Biplot(data)``, chain an ordination and any layers to it, and end with ``plot()``
or ``summary()``.

>>> from biplotpy import Biplot, datasets
>>> bp = Biplot(datasets.iris()).cva("Species").alpha_bags().fit_measures()
>>> figure, report = bp.plot(), bp.summary()
"""

from . import datasets, gower
from ._chain.biplot import Biplot
from ._errors import BiplotError, BiplotWarning
from ._options import options

__version__ = "0.1.0"
__all__ = ["Biplot", "BiplotError", "BiplotWarning", "datasets", "gower", "options"]
