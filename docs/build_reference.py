"""Write the API reference from the signatures and docstrings."""

import inspect
import re

from biplotpy import Biplot, datasets, estimators, gower
from biplotpy._report.methods import bibliography

TOPICS = {
    "Summarise numeric variables": "pca",
    "Separate and predict classes": "cva aod classify classification predict_class predict_proba",
    "Map distances or communities": "pco nmds covariates surface",
    "Analyse counts or categories": "ca mca catpca homogeneity voronoi three_way category_points category_regions stars",
    "Explain or predict by a second table": "rda cca pls plsda predict_response",
    "Analyse a variety trial": "gge ammi winners stability ideal",
    "Draw a model or a map that you already have": "from_estimator regress",
    "Style the points, arrows and legend": "samples means axes arrows columns new_samples new_axes legend",
    "Outline groups": "alpha_bags ellipses density spiders",
    "Add new data, and read values": "interpolate transform prediction predict components typicality",
    "Test differences": "anova permutation_test dispersion_test",
    "Judge the fit, and find outliers or clusters": "fit_measures bootstrap dimension_test outliers hierarchy",
    "Rotate and move": "rotate reflect translate_axes",
    "Get the figure or the report": "plot caption interactive summary",
}
METHODS = " ".join(TOPICS.values()).split()

RULES = """\
## Rules of a chain

`biplotpy` exports `Biplot`, `BiplotError`, `BiplotWarning`, `datasets`, `gower`, `estimators` and
[`options`](input.md#limits). Modules whose names start with `_` are private. In Python, `help(Biplot.cva)` shows the
description of a method, with an example.

- Each method in a chain returns a new `Biplot`. A second ordination replaces the first, and keeps the classes.
- Layers and styles can come before or after the ordination, in any order, with these exceptions. `rotate` and `reflect`
  are applied in their order. `gge` and `ammi` come first, because they replace the rows by genotypes. A call that names a
  new variable or a covariate comes after the call that adds it. A test that names columns of the data is best put
  [before the ordination](constraints.md#the-second-table).
- If you call a style method twice, the second call changes only the arguments that it gives. If you call any other
  layer twice, the second call replaces the first.
- A style argument takes one value, a sequence in the order of the groups or variables, or a dict that maps names to
  values. `size` and `linewidth` are in plotnine's units, and `opacity` is what plotnine calls alpha.
- `which` takes names, a Boolean mask, or positions that count from 0. If the names are themselves integers, an integer
  is read as a name.
- If the chain has no ordination, `plot` and the other methods that end a chain use `cva` when there are classes, and
  `pca` otherwise.
"""


def opening(target="#{}"):
    """The title, an index of the methods by task, and the rules."""
    rows = [
        f"| {task} | {', '.join(f'[`{name}`]({target.format(name)})' for name in names.split())} |"
        for task, names in TOPICS.items()
    ]
    return "\n".join(["# API reference\n", "| To | Use |", "|---|---|", *rows, "", RULES])


def _sections(member):
    """Split a numpydoc docstring into its opening and a dict of its sections, as Markdown."""
    text = inspect.getdoc(member).replace("``", "`") + "\n"
    text = re.sub(r":\w+:`~?([^`]+)`", r"`\1`", text)  # a Sphinx cross-reference
    text = re.sub(r"(\[\w+\])_", r"\1", text)  # a citation
    opening, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", text, flags=re.M)
    return opening.strip(), dict(zip(parts[::2], parts[1::2]))


def _one_line(text):
    return " ".join(text.split())


def _definitions(section):
    """Yield the name, the text after its colon, and the indented text of each item."""
    for head, body in re.findall(r"^(\S.*)\n((?: +.*\n)*)", section, flags=re.M):
        name, _, rest = head.partition(" :")
        yield name, rest.strip(), _one_line(body)


def _link(name, within_biplot):
    """Link a name in a See Also section if it is a method of ``Biplot``."""
    owner, _, method = name.strip("`").rpartition(".")
    is_method = method in METHODS and (owner.endswith("Biplot") or (within_biplot and not owner))
    code = f"`{name.strip('`')}`"
    return f"[{code}](#{method})" if is_method else code


def _see_also(section, within_biplot):
    for names, rest, body in _definitions(section):
        links = ", ".join(_link(name, within_biplot) for name in names.replace(",", " ").split())
        description = _one_line(f"{rest} {body}")
        yield f"- {links}: {description}" if description else f"- {links}"


def _references(section):
    """A source starts with ``.. [1]``, with a bullet, or after an empty line."""
    for source in re.split(r"^\.\. |^[-*] |\n\n", section, flags=re.M):
        if source.strip():
            yield f"- {_one_line(source)}"


def _entry(name, function, level="###"):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    signature = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
    opening, sections = _sections(function)
    arguments = []
    for section, template in (("Parameters", "`{}`"), ("Returns", "Returns {}")):
        for names, accepted, description in _definitions(sections.get(section, "")):
            title = template.format(names) + (f" ({accepted})" if accepted else "")
            arguments.append(f"- {title}: {description}" if description else f"- {title}")
    parts = [f"{level} {name}", f"`{name}{signature}`", opening, "\n".join(arguments)]
    parts.append(sections.get("Notes", "").strip())
    within_biplot = function is Biplot or function is getattr(Biplot, name, None)
    if "See Also" in sections:
        parts += ["**See also**", "\n".join(_see_also(sections["See Also"], within_biplot))]
    if "References" in sections:
        parts += ["**References**", "\n".join(_references(sections["References"]))]
    return "\n\n".join(filter(None, parts)) + "\n"


def _table(heading, members):
    rows = [f"| `{name}` | {_one_line(_sections(member)[0])} |" for name, member in members]
    return "\n".join([f"| {heading} | Description |", "|---|---|", *rows, ""])


def _members(kind, predicate):
    members = inspect.getmembers(kind, predicate)
    return [(name, member) for name, member in members if not name.startswith("_")]


def _is_property(member):
    return isinstance(member, property)


def page():
    parts = [opening(), _entry("Biplot", Biplot, "##")]
    for topic, names in TOPICS.items():
        parts += [f"## {topic}\n", *(_entry(n, getattr(Biplot, n)) for n in names.split())]
    return "\n".join(parts + results())


def results():
    """The parts of the page that follow the chain's methods."""
    parts = [
        "## Results\n",
        "Each result is a labelled pandas object, unless its description says otherwise. It is a copy, so you may\n"
        "change it. If the chain has not computed a result, reading it raises an error that names the call to add.\n"
        "[Methods](methods.md#fit-measures) defines the fit measures.\n",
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
        parts += [_entry(*method, "####") for method in _members(type(result), inspect.isfunction)]
    parts += ["## biplotpy.gower\n", _sections(gower)[0] + "\n"]
    parts += [_entry(name, getattr(gower, name)) for name in gower.__all__]
    parts += [
        "## biplotpy.estimators\n",
        "[Classes as a model](classes.md#scikit-learn) shows them in pipelines.\n",
    ]
    parts += [_entry(name, getattr(estimators, name)) for name in estimators.__all__]
    loaders = [(f"{name}()", getattr(datasets, name)) for name in datasets.__all__]
    parts += ["## biplotpy.datasets\n", _table("Function", loaders)]
    return [*parts, "## Sources\n", *(f"- {work}" for work in bibliography().values()), ""]
