"""Example data sets, from R's ``datasets`` and ``MASS`` packages.

Each function returns a new object, which is yours to change.
"""

import pandas as pd

from ._data_files import data_file

__all__ = [
    "airquality",
    "farms",
    "hair_eye_color",
    "iris",
    "mtcars",
    "rock",
    "state_division",
    "state_region",
    "state_x77",
    "sunspots",
    "uk_gas",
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


def _read(name: str) -> pd.DataFrame:
    frame = pd.read_csv(data_file(f"{name}.csv"), index_col="row").rename_axis(None)
    for column in frame.select_dtypes(exclude="number"):
        frame[column] = pd.Categorical(frame[column], categories=_LEVELS.get(column))
    return frame


def state_x77() -> pd.DataFrame:
    """Eight figures on the 50 US states in the 1970s.

    Source: US Bureau of the Census (1977), as R's ``state.x77``.

    Examples
    --------
    >>> state_x77().shape
    (50, 8)
    """
    return _read("state").drop(columns=["region", "division"])


def state_region() -> pd.Series:
    """The region, of four, of each US state.

    Source: US Bureau of the Census (1977), as R's ``state.region``.

    Examples
    --------
    >>> state_region().shape
    (50,)
    """
    return _read("state")["region"]


def state_division() -> pd.Series:
    """The division, of nine, of each US state.

    Source: US Bureau of the Census (1977), as R's ``state.division``.

    Examples
    --------
    >>> state_division().shape
    (50,)
    """
    return _read("state")["division"]


def iris() -> pd.DataFrame:
    """Four measurements and the species of 150 irises.

    Source: Anderson (1935) and Fisher (1936), as R's ``iris``.

    Examples
    --------
    >>> iris().shape
    (150, 5)
    """
    return _read("iris")


def rock() -> pd.DataFrame:
    """Pore shape and permeability of 48 rock samples.

    Source: BP Research, as R's ``rock``.

    Examples
    --------
    >>> rock().shape
    (48, 4)
    """
    return _read("rock")


def mtcars() -> pd.DataFrame:
    """Fuel use and ten design figures of 32 cars.

    Source: Henderson and Velleman (1981), as R's ``mtcars``.

    Examples
    --------
    >>> mtcars().shape
    (32, 11)
    """
    return _read("mtcars")


def sunspots() -> pd.DataFrame:
    """Monthly sunspot numbers from 1749 to 2012, a row a year.

    Source: WDC-SILSO, Royal Observatory of Belgium, as R's ``sunspot.month``.

    Examples
    --------
    >>> sunspots().shape
    (264, 12)
    """
    return _read("sunspots")


def uk_gas() -> pd.DataFrame:
    """Quarterly gas use in the UK from 1960 to 1986, a row a year.

    Source: Durbin and Koopman (2001), as R's ``UKgas``.

    Examples
    --------
    >>> uk_gas().shape
    (27, 4)
    """
    return _read("uk_gas")


def airquality() -> pd.DataFrame:
    """Daily air quality in New York, May to September 1973, with gaps.

    Source: New York State Department of Conservation and the US National
    Weather Service, as R's ``airquality``.

    Examples
    --------
    >>> airquality().shape
    (153, 6)
    """
    return _read("airquality")


def farms() -> pd.DataFrame:
    """Four categorical variables on 20 farms of Terschelling.

    Source: Gower and Hand (1996), as ``farms`` in R's MASS.

    Examples
    --------
    >>> farms().shape
    (20, 4)
    """
    return _read("farms")


def hair_eye_color() -> pd.DataFrame:
    """Counts (``Freq``) of 592 students by hair colour, eye colour and sex.

    Source: Snee (1974) and Friendly (1992), as R's ``HairEyeColor``.

    Examples
    --------
    >>> hair_eye_color().shape
    (32, 4)
    """
    return _read("hair_eye_color")
