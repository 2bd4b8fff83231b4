"""A console that turns what a task prints into HTML, for a notebook."""

from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import Any

from rich.console import Console

from latsaw.report.text import PLAIN, Grid, Lines, printed

MOST_ROWS = 40
"""A longer table gets a scroll bar of its own."""
LEFT = "text-align: left"
RIGHT = "text-align: right; white-space: nowrap"
WARNING = "border-left: 3px solid #d90; padding-left: 0.6em"


class _Page(Console):
    def __init__(self) -> None:
        super().__init__(force_jupyter=False, **PLAIN)
        self.parts: list[str] = []

    def print(self, *objects: Any, **options: Any) -> None:
        if len(objects) == 1 and isinstance(grid := objects[0], Grid):
            self.parts.append(_table(grid.headers, grid.rows, [RIGHT] * len(grid.headers)))
        elif len(objects) == 1 and isinstance(lines := objects[0], Lines):
            self.parts.append(_table((), lines.rows, [LEFT, f"{LEFT}; font-weight: bold", LEFT]))
        elif not all(isinstance(each, str) for each in objects):  # a plugin may print anything
            text = printed(lambda console: console.print(*objects))
            self.parts.append(f'<pre style="overflow-x: auto">{escape(text)}</pre>')
        elif text := " ".join(objects).strip():
            style = WARNING if options.get("style") == "yellow" else ""
            self.parts.append(f'<p style="margin: 0.4em 0; {style}">{escape(text)}</p>')


def _table(headers: Sequence[str], rows: Sequence[Sequence[str]], styles: Sequence[str]) -> str:
    def row(cells: Iterable[str], tag: str) -> str:
        pairs = zip(cells, styles, strict=False)
        marked = (
            f'<{tag} style="padding: 0.15em 0.6em; {s}">{escape(c)}</{tag}>' for c, s in pairs
        )
        return f"<tr>{''.join(marked)}</tr>"

    head = f"<thead>{row(headers, 'th')}</thead>" if headers else ""
    body = "".join(row(cells, "td") for cells in rows)
    height = "; max-height: 30em" if len(rows) > MOST_ROWS else ""
    table = f'<table style="margin: 0.4em 0">{head}<tbody>{body}</tbody></table>'
    return f'<div style="overflow: auto{height}">{table}</div>'


def as_html(show: Callable[[Console], None]) -> str:
    show(page := _Page())
    return f'<div class="latsaw" style="overflow-wrap: break-word">{"".join(page.parts)}</div>'
