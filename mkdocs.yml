site_name: fe-bridge
theme:
  name: mkdocs
  highlightjs: false  # it would be fetched from the web
use_directory_urls: false
hooks: [docs/site_hooks.py]
exclude_docs: "*.py"
validation:
  anchors: warn
  unrecognized_links: warn
