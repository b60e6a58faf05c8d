"""Making a report on the command line, and reading it back."""

from contextlib import chdir
from html.parser import HTMLParser

from typer.testing import CliRunner

from fe_bridge.cli import app


def command(*arguments, cwd):
    """In this process, which has the plotting library loaded already."""
    with chdir(cwd):
        return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


class Page(HTMLParser):
    """`text` holds the text within each element that has an id, and `tags` every tag with its attributes."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.text, self._open = [], {"page": ""}, [("", "page")]
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.tags.append((tag, attributes))
        if tag not in ("meta", "img"):
            self._open.append((tag, attributes.get("id")))

    def handle_endtag(self, tag):
        assert self._open.pop()[0] == tag

    def handle_data(self, data):
        for _, name in self._open:
            self.text[name] = self.text.get(name, "") + data

    @property
    def figures(self):
        return [attributes["id"] for tag, attributes in self.tags if tag == "figure"]


def read(path):
    return Page(path.read_text("utf-8"))


def lines(figure):
    """The x and y of each labelled line."""
    return {line.get_label(): line.get_xydata().T for line in figure.axes[0].lines}
