"""For `make docs`: the README is the site's first page, and the examples that the manual links to go with it."""

import re
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parents[1]
EXAMPLE = re.compile(r"\[([^]]*)\]\(\.\./(examples/[^)]*)\)")


def on_files(files, config):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    files.append(File.generated(config, "index.md", content=readme.replace("](docs/", "](")))
    pages = (page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    for name in sorted({link[2] for page in pages for link in EXAMPLE.finditer(page)}):
        if (ROOT / name).is_file():
            files.append(File.generated(config, name, abs_src_path=str(ROOT / name)))
    return files


def on_page_markdown(markdown, **_):
    """A folder cannot be linked to, so it is named."""
    return EXAMPLE.sub(
        lambda link: f"`{link[2]}`" if (ROOT / link[2]).is_dir() else f"[{link[1]}]({link[2]})", markdown
    )
