"""Translate biplotEZ's arguments for the start of a chain and for its ordination."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..._errors import BiplotError, listed
from ..._input import arguments
from ..._input.pipelines import is_standard_scaler, steps_of
from .call import Call, as_list, recycle

_CAT_TYPES = ("nominal", "ordinal")


def start(call: Call) -> None:
    """Accept ``Biplot(model, data)``.

    R starts from a fitted PCA alone, but a scikit-learn model does not keep its data.
    """
    given, model = call.given, call.given.get("data")
    if not (hasattr(model, "fit") and hasattr(model, "transform")) or hasattr(model, "shape"):
        return
    if len(getattr(given.get("classes"), "shape", ())) != 2:
        raise BiplotError(
            f"A fitted {type(model).__name__} does not keep its data. Give the data too: "
            "Biplot.from_estimator(model, data)."
        )
    given["data"] = given.pop("classes")
    call.steps.append(lambda chain: _start_from_model(chain, model))


def _start_from_model(chain: Any, model: Any) -> Any:
    """Draw the model's map. As in R, its scaling then holds for a later ordination too."""
    n_components = getattr(steps_of(model)[-1], "n_components_", 2)
    return with_scaling_of(chain.regress(model, dims=min(n_components, 2)), model)


def with_scaling_of(chain: Any, model: Any) -> Any:
    """Keep a pipeline's scaling for any later ordination, and note the steps that would be lost."""
    state, first_steps = chain._state, steps_of(model)[:-1]
    is_scaled = state.fit.table.scaled or any(map(is_standard_scaler, first_steps))
    others = [type(step).__name__ for step in first_steps if not hasattr(step, "with_std")]
    source = replace(state.source, scaled=is_scaled)
    return chain._with_state(replace(state, source=source, pipeline_steps=tuple(others)).checked())


def ordination(call: Call) -> None:
    """Translate the arguments that every ordination takes in R."""
    given = call.given
    if "dim" in given and "dim_biplot" not in given:
        given["dim_biplot"] = given.pop("dim")
    if "e_vects" in given and "dims" not in given:  # R uses only the first dim_biplot of them.
        count = arguments.integer("dim_biplot", given.pop("dim_biplot", 2))
        given["e_vects"] = tuple(np.atleast_1d(given["e_vects"]).tolist()[:count])
    if (groups := given.pop("group_aes", None)) is not None:
        call.chain = call.chain._with_groups(groups)
    key = "show_group_means" if "show_group_means" in given else "show_class_means"
    if key in given:
        is_shown = arguments.flag(key, given.pop(key))
        call.steps.append(lambda chain: _with_means(chain, is_shown))
    elif groups is not None and call.method == "regress":
        call.warn_unlike_r(
            "this draws the groups' means", "it does not. To draw them, give show_group_means=True"
        )


def _with_means(chain: Any, is_shown: bool) -> Any:
    has_means = chain._state.analysed().mean_factor is not None
    return chain.means(is_shown) if is_shown or has_means else chain


def pca(call: Call) -> None:
    if call.from_r and not call.state.source.center:
        call.warn_unlike_r(
            "PCA centres even with center=FALSE",
            "it does not. To centre the data, leave out center=False",
        )


def cva(call: Call) -> None:
    if "weighted" in call.given and "weightedCVA" not in call.given:  # R accepts a prefix.
        value = call.given.pop("weighted")
        if isinstance(value, bool):
            value = "weighted" if value else "unweighted"
        call.given["weightedCVA"] = value


def catpca(call: Call) -> None:
    source = call.state.source
    if call.from_r and source.position and not source.scaled:
        call.warn_unlike_r(
            "the numeric variables stay unscaled",
            "every variable is scaled. With Biplot(scaled=True), both programs scale them",
        )
    if "cat_type" not in call.given:
        return
    if call.given.get("ordinal") is not None:
        raise BiplotError("catpca() got both cat_type and ordinal. Give only ordinal.")
    names = [
        name for name in source.others if name not in (source.class_column, source.group_column)
    ]
    kinds = [_cat_type(value) for value in as_list(call.given.pop("cat_type"))]
    if len(kinds) not in (1, len(names)):
        raise BiplotError(
            f"cat_type has {len(kinds)} values for the categorical columns {listed(names)}. "
            "Name the ordinal ones instead: catpca(ordinal=[...])."
        )
    pairs = zip(names, recycle(kinds, len(names)))
    call.given["ordinal"] = [name for name, kind in pairs if kind == "ordinal"]


def _cat_type(value: Any) -> str:
    matches = [kind for kind in _CAT_TYPES if value and kind.startswith(str(value))]
    return matches[0] if matches else arguments.choice("cat_type", value, _CAT_TYPES)


def classification(call: Call) -> None:
    if call.from_r:
        call.warn_unlike_r(
            "this map has another geometry",
            "it is a PCA of the centred log posterior probabilities, so the plot will look "
            "different",
        )
    keys = [key for key in ("col", "color", "opacity", "borders") if key in call.given]
    if style := {key: call.given.pop(key) for key in keys}:
        call.steps.append(lambda chain: chain.classify(**style))
