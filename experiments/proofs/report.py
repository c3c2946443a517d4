"""The HTML report: one page with no scripts and nothing to fetch."""

import base64
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from html import escape
from typing import TYPE_CHECKING

from games.core.io.tables import Table, cell_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 68rem;
  margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h2 { margin-bottom: 0 } section { border-top: 1px solid #ccd; margin-top: 2.5rem }
a { color: #0060a0 } .instance { color: #556; margin-top: 0 }
.scroll { overflow-x: auto } table { border-collapse: collapse; width: 100%; font-size: .9rem }
th, td { text-align: left; vertical-align: top; padding: .4rem .6rem; border-bottom: 1px solid #e2e5ea }
th { background: #f3f5f8 } section td:nth-child(2) { width: 42%; min-width: 14rem }
section td:nth-child(3), section td:nth-child(4), nav td:first-child { white-space: nowrap }
section td:last-child { color: #556; font-size: .8rem; min-width: 12rem }
.holds, .FAILS { font-size: .8rem; font-weight: 600; padding: .1rem .5rem; border-radius: 1rem;
  vertical-align: middle; white-space: nowrap }
.holds { background: #dcf3e8; color: #05603f } .FAILS { background: #fde3d6; color: #9a3200 }
.counterexample { border-left: 4px solid #D55E00; background: #fdf3ee; padding: .5rem .8rem }
img { display: block; width: 100%; max-width: 56rem; margin: 1.2rem auto }
"""
_KINDS = (
    "Each step is checked <b>exactly</b>, over all states of its instance in rational arithmetic; "
    "<b>on runs</b>, which says nothing of other runs; or <b>statistically</b>, with a bound on the chance "
    "that it fails though the claim is true."
)


@dataclass(frozen=True)
class Section:
    """What the page shows of one proof."""

    name: str
    title: str
    holds: bool
    tally: str
    """How many steps there are of each kind."""
    instance: str
    idea: str
    steps: Table
    counterexamples: Sequence[str]
    notes: Sequence[str]
    draw: "Callable[[Axes], Axes]"


def page(headline: str, caveat: str, notes: Sequence[str], sections: Sequence[Section]) -> str:
    """The whole document."""
    links = "".join(
        f'<tr><td><a href="#{_text(proof.name)}">{_text(proof.name)}</a></td><td>{_badge(proof.holds)}</td>'
        f"<td>{_text(proof.title)}</td><td>{_text(proof.tally)}</td></tr>"
        for proof in sections
    )
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>Proofs you can run</title><style>{_STYLE}</style></head><body>\n"
        f"<h1>Proofs you can run: {_text(headline)}</h1>"
        f"<p>{_text(caveat)} {_KINDS}</p>"
        f'<nav class="scroll"><table>{links}</table></nav>'
        + "".join(f"<p>{_text(note)}</p>" for note in notes)
        + "\n".join(map(_section, sections))
        + "\n</body></html>\n"
    )


def _section(proof: Section) -> str:
    steps = replace(proof.steps, title="", notes=()).to_html()
    for holds, word in ((True, "holds"), (False, "FAILS")):
        steps = steps.replace(f"<td>{word}</td>", f"<td>{_badge(holds)}</td>")
    notes = [f'<p class="counterexample">{_text(note)}</p>' for note in proof.counterexamples]
    notes += [f"<p>{_text(note)}</p>" for note in proof.notes]
    return (
        f'<section id="{_text(proof.name)}"><h2>{_text(proof.title)} {_badge(proof.holds)}</h2>'
        f'<p class="instance"><code>{_text(proof.name)}</code>: {_text(proof.instance)}</p>'
        f'<p>{_text(proof.idea)}</p><div class="scroll">{steps}</div>'
        f"{''.join(notes)}{_image(proof)}</section>"
    )


def _image(proof: Section) -> str:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure, drawing = Figure(figsize=(9, 4.2), layout="constrained"), io.BytesIO()
    title = proof.draw(figure.add_subplot()).get_title()
    with rc_context({"svg.hashsalt": proof.name}):  # with no date either, equal proofs give equal pages
        figure.savefig(drawing, format="svg", metadata={"Date": None})
    source = base64.b64encode(drawing.getvalue()).decode()
    return f'<img alt="{_text(title)}" src="data:image/svg+xml;base64,{source}">'


def _badge(holds: bool) -> str:
    word = "holds" if holds else "FAILS"
    return f'<span class="{word}">{word}</span>'


def _text(value: object) -> str:
    return escape(cell_text(value))
