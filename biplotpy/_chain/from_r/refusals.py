"""The arguments of biplotEZ that have no counterpart, and what to write instead."""

from dataclasses import dataclass
from typing import Any

from ..._errors import BiplotError
from .call import Call, as_list


@dataclass(frozen=True)
class Refusal:
    reason: str
    accepted: tuple[Any, ...] = ()  # These values ask for what happens in any case.


_TRACE = Refusal(
    "A progress bar appears automatically for slow work. Set biplotpy.options.progress to turn "
    "it on or off.",
    (False,),
)
_SHIFT = Refusal("To move the axes sideways, use translate_axes(offsets={name: distance}).", (0,))
_NEW_SHIFT = Refusal("To move all the axes out of the samples, use translate_axes().", (0,))
_WIDENING = "An ordinal axis has one width, and names its levels in their order. "
_LEGEND_LAYOUT = Refusal(
    "The legend and colour bar are laid out by plotnine. Use legend(position=), or add "
    "plotnine.theme(legend_text=, legend_key_height=) to plot()."
)

REFUSALS = {
    "alpha_bags": {
        "max": Refusal("It is not needed, because a bag is computed exactly from all the samples."),
        "trace": _TRACE,
    },
    "ellipses": {"trace": _TRACE},
    "axes": {
        "orthogx": _SHIFT,
        "orthogy": _SHIFT,
        "lwd_factor": Refusal(_WIDENING + "Set that width with linewidth=.", (1,)),
        "reverse": Refusal(_WIDENING + "So there is no widening to reverse.", (False,)),
    },
    "new_axes": {"orthogx": _NEW_SHIFT, "orthogy": _NEW_SHIFT},
    "density": dict.fromkeys(("cex", "tcl", "mgp", "layout_heights", "legend_mar"), _LEGEND_LAYOUT),
    "catpca": {
        "epsilon": Refusal(
            "It is not needed, because the fit runs to a tolerance of 1e-12. loss_ has the loss "
            "at every step."
        )
    },
    "plot": {
        "engine": Refusal(
            "plot() draws with plotnine, and interactive() with plotly.", ("ggplot2",)
        ),
        "zoom": Refusal("Give xlim= and ylim=, or zoom by hand in interactive().", (False,)),
        "add": Refusal("plot() gives a new ggplot. Add your own layers to it with +.", (False,)),
        "square": Refusal(
            "The scales are always equal, and the panel fills the page. For a square page, add "
            "plotnine.theme(figure_size=(6, 6)).",
            (False,),
        ),
        "draw": Refusal(
            "The figure is returned without being shown. Call its .show() method.", (False,)
        ),
    },
}


def refuse(call: Call) -> None:
    for key, refusal in REFUSALS.get(call.method, {}).items():
        value = call.given.pop(key, None)
        if value is not None and not all(element in refusal.accepted for element in as_list(value)):
            raise BiplotError(
                f"{call.typed_name}() does not take biplotEZ's {key}={value!r}. {refusal.reason}"
            )
