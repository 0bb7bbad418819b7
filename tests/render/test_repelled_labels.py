"""adjustText really moves the labels apart, and the figure uses the places that it proposes."""

import adjustText
import numpy as np
import pytest

from biplotpy._render.layout import labels
from tests.cases import SCALED
from tests.render.measuring import drawn, faults


def overlaps(centers, extents):
    meet = np.abs(centers[:, None] - centers) < (extents[:, None] + extents) / 2
    return np.triu(meet.all(axis=2), 1).sum()


def drawing(adjust_text):
    """The 50 states with repelled labels: what was proposed, and where the names are drawn."""
    repelled_centers, seen = labels.repelled_centers, {}

    def recording(texts, font_sizes, anchors, panel, metrics):
        centers = repelled_centers(texts, font_sizes, anchors, panel, metrics)
        extents = np.array([metrics.measure(*text) for text in zip(texts, font_sizes)])
        seen.update(names=texts, proposed=centers, overlaps=overlaps(centers, extents))
        return centers

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(adjustText, "adjust_text", adjust_text)
        patch.setattr(labels, "repelled_centers", recording)
        figure, texts = drawn(SCALED.pca().samples(label="repel").plot(), (7, 6))
    corner = figure.axes[0].bbox.p0
    places = {text.get_text(): box[:4].mean(axis=0) - corner for text, box in texts}
    seen["drawn"] = np.array([places[name] for name in seen["names"]]) * 72 / figure.dpi
    return seen | {"faults": faults(figure, texts)}


@pytest.fixture(scope="module")
def adjusted():
    return drawing(adjustText.adjust_text)


@pytest.fixture(scope="module")
def unadjusted():
    return drawing(lambda *arguments, **keywords: None)


def test_adjusttext_removes_most_overlaps(adjusted, unadjusted):
    assert unadjusted["overlaps"] > 25
    assert adjusted["overlaps"] < unadjusted["overlaps"] / 4


def test_names_are_drawn_where_adjusttext_proposes(adjusted, unadjusted):
    def n_at_proposals(places):
        return (np.hypot(*(places - adjusted["proposed"]).T) < 0.01).sum()

    assert n_at_proposals(adjusted["drawn"]) >= 3
    assert n_at_proposals(unadjusted["drawn"]) == 0
    assert adjusted["faults"] == []
