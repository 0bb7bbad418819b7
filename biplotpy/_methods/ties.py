"""What a fit says when the plotted dimensions are one choice among equals."""

from collections.abc import Iterable, Sequence


def tie_cautions(runs: Iterable[range], kept: Sequence[int]) -> tuple[str, ...]:
    """A sentence for each tie between a plotted dimension and one that is left out."""
    cautions = []
    for run in runs:
        shown = [dim for dim in run if dim in kept]
        if shown and len(shown) < len(run):
            other = next(dim for dim in run if dim not in kept)
            cautions.append(
                f"Dimension {shown[0] + 1} ties with dimension {other + 1}, which is not "
                "drawn: other maps fit equally well"
            )
    return tuple(cautions)
