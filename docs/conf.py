"""Sphinx builds the manual from these pages, and the API reference from the docstrings."""

project = html_title = "restarea"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = False
default_role = "code"
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_class_signature = "separated"
autodoc_default_options = {"exclude-members": "__init__, __new__"}
suppress_warnings = ["misc.highlighting_failure"]  # there is no lexer for CSV
