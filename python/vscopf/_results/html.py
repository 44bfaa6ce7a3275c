"""A result's blocks as HTML. All text is escaped here, and nowhere else."""

import base64
from collections.abc import Iterable
from dataclasses import replace
from html import escape

from vscopf._results.text import Block, Facts, Grid, Page

_MOST_FOLDED = 500  # rows
_SHORT_CELL = 32  # characters, up to which a cell is not broken

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2128; margin: 2em auto; max-width: 72em;
  padding: 0 1em; overflow-wrap: break-word; }
h1 { font-size: 1.6em; }
h2 { font-size: 1.2em; margin-top: 1.8em; border-bottom: 1px solid #d0d7de; }
.verdict { font-size: 1.1em; padding: .7em 1em; border-left: 5px solid #b35900;
  background: #fff6e8; }
.verdict.met { border-color: #1a7f37; background: #eefbf0; }
.table { overflow-x: auto; margin: 1em 0; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .15em .7em; vertical-align: top; }
thead th { border-bottom: 1px solid #57606a; }
tbody tr:nth-child(even) { background: #f4f6f8; }
summary { cursor: pointer; color: #0550ae; }
img { max-width: 100%; }
@media print { body { font-size: 11px; } img, tr { break-inside: avoid; }
  h2 { break-after: avoid; } }
"""


def _text(text: str) -> str:
    # A notebook would typeset what stands between two dollar signs of one element.
    return escape(text).replace("$", "<span>$</span>")


def element(tag: str, text: str, classes: str = "") -> str:
    return f"<{tag}{f' class={classes!r}' * bool(classes)}>{_text(text)}</{tag}>"


def _cell(tag: str, text: str, side: str) -> str:
    whole = ";white-space:nowrap" * (tag == "td" and len(text) <= _SHORT_CELL)
    return f'<{tag} style="text-align:{side}{whole}">{_text(text)}</{tag}>'


def _row(tags: Iterable[str], cells: Iterable[str], sides: Iterable[str]) -> str:
    parts = zip(tags, cells, sides, strict=True)
    return f"<tr>{''.join(_cell(*part) for part in parts)}</tr>"


def _table(grid: Grid, rows: Iterable[tuple[str, ...]]) -> str:
    columns = list(zip(*grid.rows, strict=True)) or [()] * len(grid.headings)
    sides = ["left" if any(cell[:1].isalpha() for cell in c) else "right" for c in columns]
    head = _row(["th"] * len(sides), grid.headings, sides)
    body = "\n".join(_row(["td"] * len(sides), row, sides) for row in rows)
    return f"<table><thead>{head}</thead><tbody>\n{body}\n</tbody></table>"


def block_html(block: Block, folded: bool = False) -> str:
    """With `folded`, for a reader with no other file, the rows that are cut can be unfolded."""
    if isinstance(block, str):
        return element("p", block)
    if isinstance(block, Facts):
        body = "\n".join(_row(("th", "td"), row, ("left", "left")) for row in block.rows)
        return f'<div class="table"><table><tbody>\n{body}\n</tbody></table></div>'
    shown = block.most_rows
    parts = [element("b", block.title) * bool(block.title), _table(block, block.rows[:shown])]
    if folded and (more := block.rows[shown : shown + _MOST_FOLDED]):
        summary = element("summary", f"the next {len(more)}")
        parts.append(f"<details>{summary}{_table(block, more)}</details>")
        shown, block = shown + len(more), replace(block, rest="")
    if remainder := block.remainder(shown):
        parts.append(element("p", remainder))
    return f'<div class="table">{"".join(parts)}</div>'


def list_html(items: Iterable[str]) -> str:
    entries = "\n".join(element("li", item) for item in items)
    return f"<ul>{entries}</ul>" * bool(entries)


def page_html(page: Page) -> str:
    return "\n".join([*map(block_html, page.blocks), list_html(page.notes)])


def image_html(svg: bytes, description: str) -> str:
    """As an image, an SVG can run no script and load nothing."""
    data = base64.b64encode(svg).decode()
    return f'<p><img alt="{escape(description)}" src="data:image/svg+xml;base64,{data}"></p>'


def document_html(title: str, parts: Iterable[str]) -> str:
    policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
    head = (
        '<meta charset="utf-8">\n<meta name="viewport" content="width=device-width">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        f"<title>{escape(title)}</title>\n<style>{_STYLE}</style>"
    )
    body = "\n".join([element("h1", title), *parts])
    whole = f"<head>\n{head}\n</head>\n<body>\n{body}\n</body>"
    return f'<!DOCTYPE html>\n<html lang="en">\n{whole}\n</html>\n'
