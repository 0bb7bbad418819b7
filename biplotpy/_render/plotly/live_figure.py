"""A plotly figure that includes the biplot's script in HTML files and notebooks."""

import base64
import gzip
import json
import uuid
from functools import cache
from importlib.resources import files
from typing import Any

import plotly.graph_objects as graph
import plotly.io
from plotly.offline import get_plotlyjs, get_plotlyjs_version

_SCRIPTS = ("geometry", "ticks", "views", "axes", "text", "panel", "card", "snapshot", "figure")
# The renderers that plotly takes by itself in a notebook. Most of them run no script.
_NOTEBOOK_RENDERERS = {"plotly_mimetype", "notebook", "jupyterlab", "vscode", "nteract", "colab"}
_POST_SCRIPT_POSITION = 4  # among the arguments of to_html
_NO_SCRIPT = "This figure is drawn by a script. Trust the notebook, or run the cell again."


@cache
def _source(*parts: str) -> str:
    folder = files(__package__) / "script"
    return "\n".join((folder / f"{part}.js").read_text(encoding="utf-8") for part in parts)


@cache
def _packed_plotly() -> str:
    return base64.b64encode(gzip.compress(get_plotlyjs().encode(), 6, mtime=0)).decode()


def _script_safe(text: str) -> str:
    """JSON in which no text can end the script, or be taken for plotly's placeholder."""
    return text.replace("<", "\\u003c").replace("{plot_id}", "\\u007bplot_id}")


def _is_in_notebook() -> bool:
    renderers = plotly.io.renderers.default
    return bool(renderers) and set(renderers.split("+")) <= _NOTEBOOK_RENDERERS


class LiveFigure(graph.Figure):
    """A plotly figure whose ``write_html``, ``to_html`` and ``show`` add the biplot's script."""

    _model = ""  # what the script needs to know, as JSON

    def __reduce__(self) -> tuple[Any, ...]:
        return (*super().__reduce__(), {"_model": self._model})

    def _scripts(self, post_script: Any, is_page: bool = False) -> list[str]:
        """The biplot's script, and then the user's."""
        others = [post_script] if isinstance(post_script, str) else list(post_script or ())
        if not self._model:
            return others
        plot = 'document.getElementById("{plot_id}")'
        start = f"new LiveFigure(Plotly, {plot}, {_script_safe(self._model)});"
        setup = "suitPageToPhones();" if is_page else ""
        return [f"{_source(*_SCRIPTS)}\n{setup}{start}", *others]

    def _with_scripts(self, args: Any, kwargs: Any, index: int) -> tuple[Any, dict[str, Any]]:
        """Add the script to the arguments of a call, in which ``post_script`` has this index."""
        # The next argument, full_html, says whether the figure has a page to itself.
        is_page = args[index + 1] if len(args) > index + 1 else kwargs.get("full_html", True)
        if len(args) > index:
            return [*args[:index], self._scripts(args[index], is_page), *args[index + 1 :]], kwargs
        return args, kwargs | {"post_script": self._scripts(kwargs.get("post_script"), is_page)}

    def to_html(self, *args: Any, **kwargs: Any) -> str:
        """As plotly's, with the biplot's script before any ``post_script``."""
        given, named = self._with_scripts(args, kwargs, _POST_SCRIPT_POSITION)
        return super().to_html(*given, **named)

    def write_html(self, *args: Any, **kwargs: Any) -> None:
        """As plotly's, with the biplot's script before any ``post_script``."""
        given, named = self._with_scripts(args, kwargs, _POST_SCRIPT_POSITION + 1)
        super().write_html(*given, **named)

    def show(self, *args: Any, **kwargs: Any) -> None:
        """As plotly's. A notebook gets the figure with its script, unless a renderer is named."""
        if args or kwargs.keys() - {"config"} or not (self._model and _is_in_notebook()):
            scripts = self._scripts(kwargs.pop("post_script", None))
            super().show(*args, post_script=scripts, **kwargs)
            return
        from IPython.display import display

        display(self._bundle(kwargs.get("config")), raw=True)

    def _ipython_display_(self) -> None:
        if plotly.io.renderers.render_on_display and plotly.io.renderers.default:
            self.show()
        else:
            super()._ipython_display_()

    def _repr_mimebundle_(self, *args: Any, **kwargs: Any) -> dict[str, Any]:
        if self._model and _is_in_notebook():
            return self._bundle(None)
        return super()._repr_mimebundle_(*args, **{"post_script": self._scripts(None)} | kwargs)

    def _bundle(self, config: dict[str, Any] | None) -> dict[str, str]:
        """HTML alone, since a front end that is offered plotly's own type prefers that."""
        name = uuid.uuid4().hex
        given = {
            "id": json.dumps(name),
            "version": json.dumps(get_plotlyjs_version()),
            "figure": self.to_json(remove_uids=False),
            "config": json.dumps(config or {}),
            "model": self._model,
            "packed": json.dumps(_packed_plotly()),
        }
        fields = ", ".join(f"{key}: {_script_safe(value)}" for key, value in given.items())
        script = f"{_source(*_SCRIPTS, 'notebook')}\nshowInNotebook({{{fields}}});"
        style = f"height: {self.layout.height or 525}px; width: 100%"
        return {
            "text/html": f'<div data-biplot="{name}" style="{style}">{_NO_SCRIPT}</div>\n'
            f"<script>(() => {{\n{script}\n}})();</script>",
            "text/plain": "<interactive biplot>",
        }
