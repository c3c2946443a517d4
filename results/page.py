"""Filling the tables of template.md."""

import math
from collections.abc import Iterable, Mapping, Sequence
from importlib.metadata import version
from itertools import groupby
from pathlib import Path
from string import Template

from experiments.analysis import guess_formula
from experiments.exact.notation import brief
from results import loops, unpublished
from results.published import PUBLISHED
from results.rows import Ratio, Row
from results.store import Result
from results.unpublished import NAMES, PAIRS, POLICIES, TABULATED

Results = Mapping[str, Result]

_PUBLISHED_ROWS = [row for rows in PUBLISHED.values() for row in rows]
_POLICY_ROWS = [row for rows in POLICIES.values() for row in rows.values()]
ROWS = [
    *_PUBLISHED_ROWS,
    *_POLICY_ROWS,
    loops.SHORT_GHOST,
    *(row for pairs in PAIRS.values() for row in pairs.values()),
    *unpublished.METRICS,
    *unpublished.SMALLER_ADVERSARY,
    *unpublished.TIMED,
]


def _table(header: Sequence[str], lines: Iterable[Sequence[object]]) -> str:
    written = ["| " + " | ".join(map(str, line)) + " |" for line in (header, *lines)]
    return "\n".join([written[0], "|" + "---|" * len(header), *written[1:]])


def _number(value: Ratio) -> str:
    return "∞" if value == math.inf else str(value)


def ratio_text(result: Result) -> str:
    """The value, or both bounds. A long bound is a decimal, rounded outwards."""
    if result.lower == result.upper:
        return _number(result.lower)
    upper = "∞" if result.upper == math.inf else brief(result.upper, up=True)
    return f"between {brief(result.lower, up=False)} and {upper}"


def _evidence(row: Row, results: Results) -> list[str]:
    """The cells for the command and the certificate."""
    result = results[row.command]
    size = f"{result.size / 10**6:.0f} MB" if result.size >= 10**6 else f"{math.ceil(result.size / 1000)} kB"
    mark = " ‡" if result.caveats else ""
    return [f"`{row.command}`", f"`{result.checksum[:8]}` {size}{mark}"]


def _rows(rows: Iterable[Row], results: Results) -> str:
    lines = [[ratio_text(results[row.command]), *_evidence(row, results)] for row in rows]
    return _table(["Ratio", "Command", "Certificate"], lines)


def _published(results: Results) -> str:
    parts = []
    for title, rows in PUBLISHED.items():
        lines = []
        for row in rows:
            assert row.published is not None
            value, _, claim, source = row.published
            computed = ratio_text(results[row.command])
            lines.append([computed, _number(value), f"{source.name}: {claim}", *_evidence(row, results)])
        parts += [
            f"### {title}",
            _table(["Computed", "Published", "Source", "Command", "Certificate"], lines),
        ]
    return "\n\n".join(parts)


def _sources_seen() -> str:
    sources = {row.published.source for row in ROWS if row.published is not None}
    return _table(["Source", "What we read"], sorted(source for source in sources if source.seen is not None))


def _overview(results: Results) -> str:
    sizes = sorted({k for rows in POLICIES.values() for k in rows})
    lines = []
    for name, rows in POLICIES.items():
        found = {k: results[row.command] for k, row in rows.items()}
        cells = [ratio_text(found[k]) if k in found else "" for k in sizes]
        guess = guess_formula(
            {k: result.lower for k, result in found.items() if result.lower == result.upper}
        )
        bounds = next(iter(rows.values())).published
        pattern = "" if guess is None else guess.replace(" - ", " − ")
        lines.append([NAMES[name], *cells, pattern, "" if bounds is None else bounds.claim])
    return _table(["Policy", *(f"k = {k}" for k in sizes), "Guess", "Published bounds"], lines)


def _pairs(results: Results) -> str:
    parts = []
    for k, pairs in PAIRS.items():
        names = [name for name in NAMES if any(name in pair for pair in pairs)]
        lines = []
        for name in names:
            cells = []
            for baseline in names:
                row = pairs.get((name, baseline))
                mark = " †" if {name, baseline} <= TABULATED else ""
                cells.append("" if row is None else ratio_text(results[row.command]) + mark)
            lines.append([f"**{NAMES[name]}**", *cells])
        parts.append(_table([f"k = {k}", *(NAMES[name] for name in names)], lines))
        parts.append(f"<details><summary>Commands and certificates for k = {k}</summary>")
        parts += [_rows(pairs.values(), results), "</details>"]
    return "\n\n".join(parts)


def _pages(pages: Sequence[int]) -> str:
    """A long run of consecutive pages is shortened to its ends."""
    parts = []
    for _, group in groupby(enumerate(pages), key=lambda pair: pair[1] - pair[0]):
        run = [str(page) for _, page in group]
        parts += run if len(run) < 5 else [run[0], "…", run[-1]]
    return " ".join(parts)


def _loops() -> str:
    lines = []
    for loop in loops.LOOPS:
        faults = loops.play(loop)
        lines.append(
            [
                NAMES[loop.policy],
                loop.k,
                f"{_pages(loop.prefix)} ({_pages(loop.lap)})",
                "yes" if loop.defeats else "no",
                faults.policy,
                "lacks the policy" if faults.peer is None else faults.peer,
                faults.optimum,
                f"`{loop.command}`",
            ]
        )
    return _table(
        ["Policy", "k", "Prefix (loop)", "Defeated", "Faults", "libcachesim", "Optimum", "Command"], lines
    )


def page(results: Results) -> str:
    """The whole page. The loops are played now, as they take only seconds."""
    loops.require_s3fifo_rule()
    caveats = sorted({caveat for result in results.values() for caveat in result.caveats})
    template = Template(Path(__file__).with_name("template.md").read_text(encoding="utf-8"))
    return template.substitute(
        published_count=len(_PUBLISHED_ROWS),
        minutes=math.ceil(sum(result.seconds for result in results.values()) / 60),
        megabytes=math.ceil(sum(result.size for result in results.values()) / 10**6),
        caveats="\n".join(f"- {caveat}" for caveat in caveats) or "- Nothing.",
        sources_seen=_sources_seen(),
        published=_published(results),
        overview=_overview(results),
        policies=_rows(_POLICY_ROWS, results),
        laps=loops.LAPS,
        peer_version=version("libcachesim"),
        loops=_loops(),
        largest_s3fifo=loops.S3FIFO_SIZES[-1],
        short_ghost=_rows([loops.SHORT_GHOST], results),
        pairs=_pairs(results),
        smaller_adversary=_rows(unpublished.SMALLER_ADVERSARY, results),
        metrics=_rows(unpublished.METRICS, results),
        timed=_rows(unpublished.TIMED, results),
    )
