"""What the layers put in a figure, before it is laid out."""

from biplotpy._chain.mixins.output import _scene


def scene_of(bp):
    return _scene(bp._state, 1.12, None, None, False, False)


def marks(scene, *roles):
    return scene.marks[scene.marks["role"].isin(roles)]


def arrow_tips(scene):
    """The tip of each named plain arrow."""
    labels = scene.labels[scene.labels["role"] == "arrow"]
    return dict(zip(labels["text"], labels[["x", "y"]].to_numpy()))
