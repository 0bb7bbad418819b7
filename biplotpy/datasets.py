"""Example data sets, from R and its packages.

The data come with the package, so nothing is downloaded. Each function returns a new pandas
object, which you can change freely.
"""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import pandas as pd

__all__ = [
    "airquality",
    "dune",
    "dune_env",
    "farms",
    "hair_eye_color",
    "iris",
    "mtcars",
    "olive_oil",
    "rock",
    "sorghum",
    "state_division",
    "state_region",
    "state_x77",
    "sunspots",
    "uk_gas",
    "wheat",
]

_LEVELS = {
    "region": ["Northeast", "South", "North Central", "West"],
    "division": [
        "New England",
        "Middle Atlantic",
        "South Atlantic",
        "East South Central",
        "West South Central",
        "East North Central",
        "West North Central",
        "Mountain",
        "Pacific",
    ],
    "Hair": ["Black", "Brown", "Red", "Blond"],
    "Eye": ["Brown", "Blue", "Hazel", "Green"],
    "Sex": ["Male", "Female"],
}
_EXAMPLE = """
Examples
--------
>>> from biplotpy import datasets
>>> datasets.{name}().shape
{shape}"""
_Loader = TypeVar("_Loader", bound=Callable[[], object])


def _with_example(shape: tuple[int, ...]) -> Callable[[_Loader], _Loader]:
    """End the docstring of a loader with the example that shows the shape of its table."""

    def complete(loader: _Loader) -> _Loader:
        example = _EXAMPLE.format(name=loader.__name__, shape=shape)
        loader.__doc__ = f"{inspect.getdoc(loader)}\n{example}"
        return loader

    return complete


def data_file(name: str) -> Path:
    """Find a file of ``data/``, which a wheel carries inside the package."""
    package = Path(__file__).parent
    shipped = package / "_data"
    return (shipped if shipped.is_dir() else package.parent / "data") / name


def _read(name: str) -> pd.DataFrame:
    frame = pd.read_csv(data_file(f"{name}.csv"), index_col="row").rename_axis(None)
    for column in frame.select_dtypes(exclude="number"):
        frame[column] = pd.Categorical(frame[column], categories=_LEVELS.get(column))
    return frame


@_with_example(shape=(50, 8))
def state_x77() -> pd.DataFrame:
    """Load eight social and geographic variables for the 50 US states in the 1970s.

    The variables have different units, so this table suits a scaled PCA. The source is the US
    Bureau of the Census (1977), through R's ``state.x77``.
    """
    return _read("state").drop(columns=["region", "division"])


@_with_example(shape=(50,))
def state_region() -> pd.Series:
    """Load the region of each US state, as four classes for ``state_x77``.

    The source is the US Bureau of the Census (1977), through R's ``state.region``.
    """
    return _read("state")["region"]


@_with_example(shape=(50,))
def state_division() -> pd.Series:
    """Load the division of each US state, as nine classes for ``state_x77``.

    The source is the US Bureau of the Census (1977), through R's ``state.division``.
    """
    return _read("state")["division"]


@_with_example(shape=(150, 5))
def iris() -> pd.DataFrame:
    """Load four measurements and the species of 150 iris flowers.

    The column ``Species`` has three classes, so this table suits ``cva``. The sources are
    Anderson (1935) and Fisher (1936), through R's ``iris``.
    """
    return _read("iris")


@_with_example(shape=(48, 4))
def rock() -> pd.DataFrame:
    """Load the pore area, perimeter and shape, and the permeability, of 48 rock samples.

    The source is BP Research, through R's ``rock``.
    """
    return _read("rock")


@_with_example(shape=(32, 11))
def mtcars() -> pd.DataFrame:
    """Load the fuel consumption and ten measures of design and performance of 32 cars.

    The source is Henderson and Velleman (1981), through R's ``mtcars``.
    """
    return _read("mtcars")


@_with_example(shape=(264, 12))
def sunspots() -> pd.DataFrame:
    """Load the monthly sunspot numbers from 1749 to 2012, with a row for each year.

    The source is WDC-SILSO, Royal Observatory of Belgium, through R's ``sunspot.month``.
    """
    return _read("sunspots")


@_with_example(shape=(27, 4))
def uk_gas() -> pd.DataFrame:
    """Load the quarterly gas consumption of the UK from 1960 to 1986, with a row for each year.

    The source is Durbin and Koopman (2001), through R's ``UKgas``.
    """
    return _read("uk_gas")


@_with_example(shape=(153, 6))
def airquality() -> pd.DataFrame:
    """Load daily measurements of air quality in New York, from May to September 1973.

    The table has missing values, so you can use it to try ``missing="impute"``. The sources are
    the New York State Department of Conservation and the US National Weather Service, through
    R's ``airquality``.
    """
    return _read("airquality")


@_with_example(shape=(20, 4))
def farms() -> pd.DataFrame:
    """Load four categorical variables that describe 20 farms on the island of Terschelling.

    This table suits ``mca``. The source is Gower and Hand (1996), through ``farms`` in R's MASS
    package.
    """
    return _read("farms")


@_with_example(shape=(32, 4))
def hair_eye_color() -> pd.DataFrame:
    """Load the numbers of 592 students by hair colour, eye colour and sex.

    The counts are in the column ``Freq``, and the table suits ``three_way``. The sources are
    Snee (1974) and Friendly (1992), through R's ``HairEyeColor``.
    """
    return _read("hair_eye_color")


@_with_example(shape=(20, 30))
def dune() -> pd.DataFrame:
    """Load the cover of 30 plant species in 20 Dutch dune meadows, as classes from 0 to 9.

    ``dune_env`` describes the same meadows. The source is Jongman, ter Braak and van Tongeren
    (1987), through R's package vegan.
    """
    return _read("dune")


@_with_example(shape=(16, 11))
def olive_oil() -> pd.DataFrame:
    """Load five chemical and six sensory measures of 16 olive oils.

    The first letter of an oil's name is its origin: Greece, Italy or Spain. The source is Massart
    and others (1998), through R's package pls.
    """
    return _read("olive_oil")


@_with_example(shape=(162, 3))
def wheat() -> pd.DataFrame:
    """Load the mean yields, in t/ha, of 18 varieties of winter wheat at 9 sites in Ontario in 1993.

    There is a row for each variety (``gen``) at each site (``env``). The source is Yan and Kang
    (2002), through R's package agridat.
    """
    return _read("wheat")


@_with_example(shape=(432, 4))
def sorghum() -> pd.DataFrame:
    """Load the yields, in kg/ha, of 18 genotypes of sorghum in 6 environments in Sudan.

    There is a row for each plot, and each environment has 4 replicate blocks (``rep``). The source
    is Omer, Abdalla, Mohammed and Singh (2015), through R's package agridat.
    """
    return _read("sorghum")


def dune_env() -> pd.DataFrame:
    """Load the soil and the management of the 20 meadows in ``dune``.

    ``A1`` is the thickness of the top soil in centimetres. ``Management`` is biological farming
    (BF), hobby farming (HF), nature conservation (NM) or standard farming (SF). ``Moisture``,
    ``Use`` and ``Manure`` are ordered categories. The source is that of ``dune``.

    Examples
    --------
    >>> from biplotpy import datasets
    >>> list(datasets.dune_env())
    ['A1', 'Moisture', 'Management', 'Use', 'Manure']
    """
    frame = _read("dune_env")
    for column in ("Moisture", "Use", "Manure"):
        frame[column] = pd.Categorical(frame[column], ordered=True)
    return frame
