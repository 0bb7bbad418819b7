"""Translate biplotEZ's arguments for the legend and the plot."""

from ..._input import arguments
from ..._layers.points.new_samples import AddedSamples
from .call import Call


def legend(call: Call) -> None:
    new = call.given.get("new")
    if call.typed_name != "legend_type" or new is None:
        return
    has_new_samples = call.state.layers[AddedSamples].data is not None
    if arguments.flag("new", new):
        call.warn_unlike_r(
            "new=TRUE puts the legend on a page of its own",
            "the legend is beside the plot, and covers nothing. Leave out new, or move the "
            "legend with legend(position=)",
        )
        if not has_new_samples:
            del call.given["new"]
    elif has_new_samples:
        call.warn_unlike_r(
            "new=FALSE keeps the legend on the page",
            "it removes the legend entry for the new samples. To keep that entry, leave out new",
        )


def plot(call: Call) -> None:
    for key in ("axis_predictivity", "sample_predictivity"):
        if key in call.given and call.given[key] is None:
            del call.given[key]
    if (shown := call.given.pop("legend", None)) is not None:
        position = "right" if arguments.flag("legend", shown) else "none"
        call.chain = call.chain.legend(position=position)
