"""The labels of the dendrogram."""

import numpy as np
import pandas as pd
import pytest

from biplotpy import Biplot
from tests.render.measuring import drawn

_generator = np.random.default_rng(0)
ANSWERS = pd.DataFrame(
    {
        "town": [f"town{row % 80}" for row in range(1_600)],
        "party": _generator.choice(list("ABCDEF"), 1_600),
        "age": _generator.choice(["young", "middle", "old"], 1_600),
    }
)


@pytest.mark.parametrize(("of", "noun", "n_leaves"), [("town", "levels", 80), (None, "rows", 1600)])
def test_a_collapsed_branch_counts_its_leaves_by_their_right_name(of, noun, n_leaves):
    figure, _ = drawn(Biplot(ANSWERS).mca().hierarchy(3, of=of).hierarchy_.plot())
    labels = [label.get_text() for label in figure.axes[0].get_yticklabels()]
    collapsed = [label.split() for label in labels if " " in label]
    assert {word for _, word in collapsed} == {noun}
    n_collapsed = sum(int(count.replace(",", "")) for count, _ in collapsed)
    assert n_collapsed + len(labels) - len(collapsed) == n_leaves
