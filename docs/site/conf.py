"""Sphinx's settings. `docs/build_site.py` gathers the pages."""

import biplotpy

project, release = "biplotpy", biplotpy.__version__
extensions = ["myst_nb", "numpydoc", "sphinx.ext.autodoc", "sphinx_copybutton"]
myst_enable_extensions = ["html_image"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # the vignettes come run, and checked
autodoc_typehints = "none"  # the docstrings say it in words
add_module_names = False
numpydoc_show_class_members = False
# The copy button leaves out the prompts and the output of a docstring's example.
copybutton_prompt_text = r">>> ?|\.\.\. ?"
copybutton_prompt_is_regexp = True
copybutton_selector = "div:not(.output) > div.highlight pre"
smartquotes = False  # the quoted values of arguments must stay valid Python
html_show_search_summary = False  # a site that is opened from files cannot fetch excerpts
html_theme = "furo"
html_title = "biplotpy"
html_show_copyright = False
html_copy_source = False
html_static_path = ["static"]
html_css_files = ["figures.css"]
