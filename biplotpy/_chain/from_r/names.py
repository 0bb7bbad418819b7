"""biplotEZ's names of methods, arguments and results."""

METHODS = {
    "legend_type": "legend",
    "newsamples": "new_samples",
    "newaxes": "new_axes",
    "density1d": "density",
    "density2d": "density",
    "clps": "category_points",
    "clrs": "category_regions",
    "nom_axes": "axes",
    "ord_axes": "axes",
    "gg_biplot": "plot",
    "autoplot": "plot",
}

ARGUMENTS = {
    "col": "color",
    "pch": "shape",
    "cex": "size",
    "lty": "linetype",
    "lwd": "linewidth",
    "label_col": "label_color",
    "label_cex": "label_size",
    "label_name": "label_text",
    "tick_col": "tick_color",
    "tick_label": "tick_labels",
    "tick_label_cex": "tick_label_size",
    "X_names": "names",
    "X_new_names": "names",
    "ax_names": "names",
    "Title": "title",
    "group_aes": "groups",
    "dim_biplot": "dims",
    "e_vects": "dims",
    "correlation_biplot": "correlation",
    "weightedCVA": "weighting",
    "dist_func": "distance",
    "dist_func_cat": "cat_distance",
    "Dmat": "dissimilarity",
    "Z": "scores",
    "Pmat": "posterior",
    "lambda_scal": "lambda_scaling",
    "classify_regions": "regions",
    "predict_samples": "samples",
    "predict_means": "means",
    "newdata": "new_data",
    "newvariable": "new_variables",
    "rotate_degrees": "by",
    "reflect_axis": "coordinates",
    "distances": "offsets",
    "exp_factor": "expand",
    "which": "variable",
    "new_group_aes": "groups",
    "delta": "gap",
    "scale": "scaled",
}

# These arguments have no Python name, and go straight to a field of a layer's style.
FIELDS = {
    "label_dir": "label_direction",
    "label_line": "label_line",
    "label_offset": "label_offset",
    "tick_size": "tick_size",
    "tick_label_side": "tick_label_side",
    "tick_label_col": "tick_label_color",
    "predict_col": "predict_color",
    "predict_lty": "predict_linetype",
    "predict_lwd": "predict_linewidth",
    "connect_col": "connect_color",
    "connect_lty": "connect_linetype",
    "connect_lwd": "connect_linewidth",
    "shade_darker": "shade_darker",
}

_BY_NAME = "A distance is given by its name: pco({0}) or aod({0})."
DISTANCES = {
    "sqrtmanhattan": _BY_NAME.format('distance="sqrt_manhattan"'),
    "extended_matching_coefficient": _BY_NAME.format('cat_distance="matching"'),
}

_MEASURES = (
    "quality adequacy axis_predictivity sample_predictivity class_predictivity row_predictivity "
    "within_class_axis_predictivity within_class_sample_predictivity"
).split()
# This maps each part of biplotEZ's object, such as bp$Z, to the expression that gives it here.
RESULTS = {
    "Z": "scores_",
    "Zmeans": "mean_scores_",
    "Znew": "new_scores_",
    "Lmat": "loadings_",
    "Vr": "loadings_",
    "Mr": "loadings_",
    "ax_one_unit": "loadings_",
    "eigenvalues": "eigenvalues_",
    "e_vects": "scores_.columns",
    "rowcoor": "scores_",
    "colcoor": "column_scores_",
    "newrowcoor": "new_scores_",
    "Xhat": "predict()",
    "g_names": "mean_scores_.index",
    "predictions": "prediction().predictions_",
    "conc_ellipses": "ellipses().ellipses_",
    "row_predictivities": "fit_measures().measures_.row_predictivity",
    "col_predictivities": "fit_measures().measures_.column_predictivity",
    "col_predictivity": "fit_measures().measures_.column_predictivity",
    **{name: f"fit_measures().measures_.{name}" for name in _MEASURES},
}


def result_message(name: str) -> str:
    """Say what to write for one of the parts of biplotEZ's object."""
    message = f"{name!r} is biplotEZ's name for a result. Here, write bp.{RESULTS[name]}."
    if RESULTS[name] == "loadings_":
        message += " Those are slopes in each variable's own units, so the numbers may differ."
    return message
