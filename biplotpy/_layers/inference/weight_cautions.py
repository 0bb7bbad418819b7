"""Warn of how tests treat weights, which may count observations or only weigh the rows."""

from ..._methods.ordination import Ordination

# Whole weights with so large a mean are often populations, areas or survey weights.
_LARGE_MEAN_COUNT = 20

AS_SINGLE_ROWS = (
    "If the weights only say how much each row matters, as populations do, divide them by their "
    "sum: each row is then one observation."
)


def fractional_weight_cautions(fit: Ordination) -> list[str]:
    if not fit.has_fractional_weights:
        return []
    return [
        "The weights are not whole numbers, so tests, leave-one-out and confidence ellipses take "
        "each row as one observation. If the weights stand for counts, give the counts themselves."
    ]


def has_repeats(fit: Ordination) -> bool:
    """Whether the user's weights make some row count as several observations."""
    # The cells of a three-way table hold counts by definition.
    return fit.repeats is not None and fit.repeats.max() > 1 and fit.cases is None


def has_large_counts(fit: Ordination) -> bool:
    return has_repeats(fit) and fit.table.n_observations >= _LARGE_MEAN_COUNT * len(fit.table)


def may_not_be_counts(fit: Ordination) -> bool:
    """Patterns of categories often repeat, but rows of measurements seldom do."""
    return has_large_counts(fit) or (has_repeats(fit) and bool(fit.table.numeric))


def counted_as(fit: Ordination, result: str) -> str:
    return (
        f"The weights are whole numbers, so {result} takes the {len(fit.table):,} rows as "
        f"{fit.table.n_observations:,} independent observations."
    )


def large_count_cautions(fit: Ordination, result: str) -> list[str]:
    """Say that a result takes large weights as counts, and so is far too sure if they are not."""
    return [f"{counted_as(fit, result)} {AS_SINGLE_ROWS}"] if has_large_counts(fit) else []


def count_cautions_of_terms(fit: Ordination, test: str) -> list[str]:
    """Say that a test of a second table takes weights as counts, however small they are.

    A row then stands for observations that share their value in that table too, which is seldom so.
    """
    if fit.repeats is None or fit.repeats.max() == 1:
        return []
    return [
        f"{counted_as(fit, test)} If the tested variables were measured only once for each row, "
        f"the p-values are far too small. {AS_SINGLE_ROWS}"
    ]
