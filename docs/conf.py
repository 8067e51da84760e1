"""Sphinx builds the manual from these pages, and the API reference from the docstrings."""

project = html_title = "restarea"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = False
default_role = "code"
myst_heading_anchors = 3
autodoc_typehints = "none"
autodoc_class_signature = "separated"
suppress_warnings = ["misc.highlighting_failure"]  # there is no lexer for CSV

# A public class also has members for the package's own use, and those may change.
PUBLIC_MEMBERS = {
    *("count_fit", "with_settings", "with_trips", "cost", "table", "validation"),
    *("headline", "range", "reduction", "reported", "sites", "timed_out", "works_reduction"),
    *("corridors", "difference", "measure", "measures", "summary", "tables"),
}


def setup(app):
    def is_skipped(_app, what, name, _member, skip, _options):
        return skip or (what != "module" and name not in PUBLIC_MEMBERS)

    app.connect("autodoc-skip-member", is_skipped)
