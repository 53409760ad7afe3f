"""The docs site. Its source is the whole checkout, so that the pages' links hold both there and here."""

project = "dpedmodel"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "index"
include_patterns = ["index.md", "docs/*.md", "encodings/*.md"]
myst_heading_anchors = 3
default_role = "code"
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_attr_annotations = False
napoleon_use_ivar = True
napoleon_use_rtype = False
html_theme = "furo"
html_title = project
html_show_copyright = False
