"""Links each mark, line and label to its legend entry, so that one click hides them all."""

import numpy as np
import pandas as pd

from ..._scene.scene import Scene


def with_entries(scene: Scene, frame: pd.DataFrame) -> pd.DataFrame:
    """Marks or shapes whose "entry" is a position in ``scene.other_entries``, or -1."""
    positions = np.full(len(frame), -1)
    is_free = ~frame["group"].isin(scene.group_entries)
    for position, entry in enumerate(scene.other_entries):
        glyph, is_member = entry.glyphs[0], frame["entry"] == entry.text
        if glyph.kind == "point" and "shape" in frame:
            looks_alike = (frame["color"] == glyph.color) & (frame["shape"] == glyph.shape)
            is_member |= looks_alike & (frame["hollow"] == glyph.is_hollow) & (frame["entry"] == "")
        positions[is_free & is_member] = position
    return frame.assign(entry=positions)


def labels_with_entries(labels: pd.DataFrame, marks: pd.DataFrame) -> pd.DataFrame:
    """Give each label the entry of the mark that it names."""
    keys = ["role", "x", "y", "z"]
    named = marks.loc[marks["entry"] >= 0, [*keys, "entry"]].drop_duplicates(keys)
    entries = labels[keys].merge(named, how="left")["entry"]
    return labels.assign(entry=entries.fillna(-1).to_numpy(dtype=int))
