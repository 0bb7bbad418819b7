"""The public surface, as lines of text. `python -m tests.released` prints today's."""

import inspect

import pandas as pd

import biplotpy
from biplotpy import Biplot, datasets, estimators, gower
from tests.cases import CELLS, CLASSES, COUNTS, FARMS, HAIR_EYE, MIXED, NUMBERS, SECOND, quietly


def chains():
    """Fits that between them have every result."""
    cva = Biplot(NUMBERS, CLASSES).cva().alpha_bags().ellipses().classify().prediction(0)
    aod = Biplot(MIXED, CLASSES).aod(distance="sqrt_manhattan").interpolate(MIXED[:2])
    fits = {
        "pca": Biplot(NUMBERS).pca().hierarchy(3).outliers(),
        "cva": cva,
        "aod": aod.typicality().permutation_test(99).dispersion_test(99).category_regions("u"),
        "ca": Biplot(HAIR_EYE).ca(),
        "mca": Biplot(FARMS).mca(),
        "voronoi": Biplot(FARMS).voronoi(tol=1e-2),
        "three_way": Biplot(CELLS).three_way("Freq"),
        "rda": Biplot(NUMBERS).rda(SECOND).anova(n=19).bootstrap(20),
        "nmds": Biplot(COUNTS).nmds(starts=2).columns().covariates(SECOND, n=19),
        "pco": Biplot(NUMBERS, CLASSES)
        .pco()
        .permutation_test(19, pairwise=True)
        .dimension_test(19),
        "pls": Biplot(NUMBERS).pls("a").permutation_test(19),
        "plsda": Biplot(NUMBERS, CLASSES).plsda().classify(),
        "gge": Biplot(NUMBERS).gge().winners().stability().ideal(),
        "ammi": Biplot(NUMBERS).ammi().stability(),
        "environments": Biplot(NUMBERS).gge(focus="environment").ideal().surface("a"),
    }
    return {name: bp.fit_measures() for name, bp in fits.items()}


def _public(owner):
    return [name for name in dir(owner) if not name.startswith("_")]


def _parameters(function):
    """Describe each parameter, with its position if it can be given by position."""
    parameters = [
        param for param in inspect.signature(function).parameters.values() if param.name != "self"
    ]
    for place, param in enumerate(parameters):
        written = param.name if param.default is param.empty else f"{param.name}={param.default!r}"
        yield written if param.kind is param.KEYWORD_ONLY else f"{place}:{written}"


def _members(name, owner, names):
    for member in names:
        value = getattr(owner, member)
        yield (f"{name}.{member}", list(_parameters(value)) if inspect.isroutine(value) else [])


def _columns(frame):
    return [f"{place}:{name}" for place, name in enumerate(frame.columns)]


def surface():
    """Each public name, with its parameters or columns."""
    yield "biplotpy", list(biplotpy.__all__)
    yield "options", _public(biplotpy.options)
    yield "Biplot", list(_parameters(Biplot.__init__))
    yield from _members("Biplot", Biplot, _public(Biplot))
    yield from _members("gower", gower, gower.__all__)
    yield from _members("datasets", datasets, datasets.__all__)
    for name in estimators.__all__:
        yield f"estimators.{name}", list(_parameters(getattr(estimators, name).__init__))
    with quietly():
        fits = chains()
    results = {
        "Summary": fits["pca"].summary(),
        "Hierarchy": fits["pca"].hierarchy_,
        "Interactions": fits["three_way"].interactions_,
    }
    for name, result in results.items():
        yield from _members(name, type(result), _public(type(result)))
    for method, bp in fits.items():
        yield f"{method}.measures_", dir(bp.measures_)
        for name in (attribute for attribute in _public(Biplot) if attribute.endswith("_")):
            result = getattr(bp, name, None)
            if isinstance(result, pd.DataFrame):
                yield f"{method}.{name}", _columns(result)
        for name, table in bp.summary().tables.items():
            yield f"{method}.tables.{name}", _columns(table)
    yield "cva.error_rates_", list(fits["cva"].error_rates_.index)
    yield "three_way.interactions_.terms", _columns(fits["three_way"].interactions_.terms)


def lines():
    return [f"{name} | {' | '.join(parts)}".rstrip("| ") for name, parts in surface()]


if __name__ == "__main__":
    print(*lines(), sep="\n")
