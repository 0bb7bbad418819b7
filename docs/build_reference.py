"""The interface reference, from the signatures and docstrings."""

import inspect
import re

from biplotpy import Biplot, datasets, estimators, gower

TOPICS = {
    "Ordinations": "pca cva aod pco regress classification ca catpca mca homogeneity voronoi three_way",
    "Styles": "samples means axes arrows new_samples new_axes columns legend",
    "Outlines": "alpha_bags ellipses density spiders",
    "Regions": "classify category_points category_regions stars",
    "Readings": "prediction interpolate typicality",
    "Numbers": "fit_measures permutation_test dispersion_test outliers hierarchy",
    "View": "rotate reflect translate_axes",
    "Ending a chain": "plot caption interactive summary transform predict predict_class predict_proba components",
}

OPENING = """\
# Interface reference

This page is made from the docstrings, where each method has an example (`help(Biplot.cva)`). `biplotpy` exports `Biplot`, `BiplotError`, `BiplotWarning`, `datasets`, `gower`, `estimators` and
[`options`](input.md#limits); modules that start with `_` are private.

- Every chained method returns a new `Biplot`. An ordination replaces the previous one, and keeps the classes.
- Layers and styles can come in any order, before or after the ordination. Only `rotate` and `reflect` apply in turn.
- A second style call changes the arguments that it gives. A second call of any other layer replaces the first.
- A style takes one value, a sequence in the order of the groups (or variables), or a dict by name. `size` and
  `linewidth` are in plotnine's units; `opacity` is what plotnine calls alpha.
- `which` takes names, a mask, or positions from 0. Where the names are themselves integers, an integer is a name.
- With no ordination in the chain, `plot` and the other endings use `cva` if there are classes, and else `pca`.
"""


def _text(doc):
    return doc.replace("``", "`")


def _entry(name, function, level="###"):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    bare = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
    opening, *parts = re.split(r"^(\w+)\n-+\n", _text(inspect.getdoc(function)), flags=re.M)
    sections = dict(zip(parts[::2], parts[1::2]))
    lines = [f"{level} {name}", "", f"`{name}{bare}`", "", opening.strip(), ""]
    for kind, lead in (("Parameters", ""), ("Returns", "Returns ")):
        for head, body in re.findall(
            r"^(\S.*)\n((?:    .*\n)*)", sections.get(kind, ""), flags=re.M
        ):
            names, _, accepted = head.partition(" : ")
            title = f"{lead}{names}" if lead else f"`{names}`"
            title += f" ({accepted})" if accepted else ""
            lines.append(f"- {title}{': ' if body else ''}{' '.join(body.split())}")
    return "\n".join(lines).rstrip() + "\n"


def _table(heading, members):
    rows = [
        f"| `{name}` | {' '.join(_text(inspect.getdoc(member)).split('Examples')[0].split())} |"
        for name, member in members
    ]
    return "\n".join([f"| {heading} | Holds |", "|---|---|", *rows, ""])


def _members(kind, only):
    return [(name, own) for name, own in inspect.getmembers(kind, only) if name[0] != "_"]


def _is_property(member):
    return isinstance(member, property)


def page():
    parts = [OPENING, _entry("Biplot", Biplot, "##")]
    for topic, names in TOPICS.items():
        parts += [f"## {topic}\n", *(_entry(n, getattr(Biplot, n)) for n in names.split())]
    return "\n".join(parts + results())


def results():
    """The parts of the page that follow the chain's methods."""
    parts = [
        "## Results\n",
        "Each is a labelled pandas object of your own to change, unless it says otherwise. One that the chain has\n"
        "not added raises an error that names the call to add. [Methods](methods.md#fit-measures) defines the measures.\n",
        _table("Attribute", _members(Biplot, _is_property)),
    ]
    bp = Biplot(datasets.hair_eye_color()).three_way("Freq").hierarchy(2)
    for name, result in {
        "summary()": bp.summary(),
        "hierarchy_": bp.hierarchy_,
        "interactions_": bp.interactions_,
    }.items():
        parts += [
            f"### The result of {name}\n",
            _table("Attribute", _members(type(result), _is_property)),
        ]
        parts += [_entry(n, own, "####") for n, own in _members(type(result), inspect.isfunction)]
    parts += ["## biplotpy.gower\n", _text(inspect.getdoc(gower)) + "\n"]
    parts += [_entry(name, getattr(gower, name)) for name in gower.__all__]
    parts += [
        "## biplotpy.estimators\n",
        "[Classes as a model](classes.md#scikit-learn) shows them in pipelines.\n",
    ]
    parts += [_entry(name, getattr(estimators, name)) for name in estimators.__all__]
    loaders = [(f"{name}()", getattr(datasets, name)) for name in datasets.__all__]
    return [*parts, "## biplotpy.datasets\n", _table("Function", loaders)]
