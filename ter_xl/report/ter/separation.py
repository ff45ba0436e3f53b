"""The SPLSR cases, the plots of their peaks, and the table of headroom."""

import math
from itertools import chain

from ter_xl.analysis.figures import headroom
from ter_xl.analysis.layout.measures import measure
from ter_xl.analysis.result import Analysis, shown_total
from ter_xl.analysis.splsr.pairs import Cluster, Pair
from ter_xl.analysis.splsr.separation import Case
from ter_xl.report import model
from ter_xl.report.live import formula, given
from ter_xl.report.model import (
    BAND,
    HEADING,
    NUMBER,
    TOTAL,
    Cell,
    Dot,
    Element,
    Row,
    Scatter,
    Table,
    label,
    simple_table,
    spanning,
)
from ter_xl.report.ter.cells import Cells
from ter_xl.rules import splsr
from ter_xl.rules.rounding import shown
from ter_xl.sheets.units import RATIO, W_KG

_HEADINGS = (
    *("Case", "Term or cluster", "Value", "Unit", "Nearest peak", "x (mm)", "y (mm)", "z (mm)"),
    *("Distance (mm)", "Sum", "SPLSR", "SPLSR limit", "Result"),
)
_MOST_PLOTS = 40
_FINDINGS = {
    headroom.MAY_RISE: "May rise by {:.2f} dB",
    headroom.MUST_FALL: "Must fall by {:.2f} dB",
    headroom.NOT_ALONE: "Cannot bring the sum within the limit alone",
    headroom.UNKNOWN: "Not known: a value is missing",
}


def case_titles(analysis: Analysis) -> dict[int, Cell]:
    titles = {}
    for case in analysis.cases:
        total = analysis.total(case.total)
        text = (
            f"Case {case.number}. {analysis.describe(total)} = "
            f"{shown_total(total.displayed, total.missing, total.status)}. "
            f"{'Cleared by SPLSR' if case.cleared else f'Over the limit: {analysis.outcome(case)}'}."
        )
        titles[case.number] = Cell(text, BAND, marks=model.CLEARED if case.cleared else model.OVER)
    return titles


def separation_elements(analysis: Analysis, cells: Cells, titles: dict[int, Cell]) -> tuple[Table, list[Element]]:
    """The table of cases; and for each position with pairs, its peaks and their plot."""
    bands: list[list[Row]] = []
    by_place: dict[int, list[tuple[Case, Pair, list[Row]]]] = {}
    for case in analysis.cases:
        pairs = [_pair_rows(analysis, cells, case, pair) for pair in case.pairs]
        bands += [[spanning(titles[case.number], len(_HEADINGS)), *(pairs[0] if pairs else ())], *pairs[1:]]
        for pair, rows in zip(case.pairs, pairs, strict=True):
            by_place.setdefault(case.place, []).append((case, pair, rows))
    table = Table(
        "Peak separation of the totals over the limit",
        [[Cell(text, HEADING) for text in _HEADINGS]],
        bands,
        2,
    )
    plots: list[Element] = []
    for place in list(by_place)[:_MOST_PLOTS]:
        plots += _plot(analysis, place, by_place[place])
    return table, plots


def _pair_rows(analysis: Analysis, cells: Cells, case: Case, pair: Pair) -> list[Row]:
    values = [_cluster_value(analysis, cells, case, cluster) for cluster in (pair.a, pair.b)]
    peaks = pair.peak_a, pair.peak_b
    points = [[given(axis, 2) for axis in (peak.x_mm, peak.y_mm, peak.z_mm)] for peak in peaks]
    axes = 3 if all(peak.z_mm for peak in peaks) else 2
    squares = "+".join(f"({{{axis}}}-{{{axis + 3}}})^2" for axis in range(axes))
    distance = Cell(pair.distance_mm, TOTAL, formula(f"SQRT({squares})", *points[0], *points[1]), 2)
    summed = Cell(pair.a.value + pair.b.value, TOTAL, formula("{0}+{1}", *values))
    ratio = Cell(pair.splsr if math.isfinite(pair.splsr) else "no gap", TOTAL, decimals=2)
    ratio.formula = formula('IF({1}>0,{0}^1.5/{1},"no gap")', summed, distance)
    limit = Cell(case.criterion.limit, TOTAL, decimals=2)
    result = Cell("Pass" if pair.cleared else "Fail", TOTAL, marks=0 if pair.cleared else model.OVER)
    # Under "As displayed" the exact sum can fail a pair that its displayed sum would pass.
    if pair.cleared == splsr.passes(pair.splsr, case.criterion.limit):
        result.formula = formula('IF(ISNUMBER({0}),IF(ROUND({0},2)<={1},"Pass","Fail"),"Fail")', ratio, limit)
    shared = [distance, summed, ratio, limit, result]
    for cell in shared:
        cell.rows = 2
    unit = RATIO if case.criterion.on_ratios else W_KG
    own: list[Row] = [
        [label(cluster.name), value, Cell(unit), label(peak.transmitter), *point]
        for cluster, value, peak, point in zip((pair.a, pair.b), values, peaks, points, strict=True)
    ]
    return [
        [Cell(float(case.number), decimals=0, rows=2), *own[0], *shared],
        [None, *own[1], *[None] * len(shared)],
    ]


def _cluster_value(analysis: Analysis, cells: Cells, case: Case, cluster: Cluster) -> Cell:
    matrix = analysis.matrices[analysis.places.all[case.place].condition]
    placed = [cells.placed[case.place, emitter] for emitter in cluster.transmitters]
    if case.criterion.on_ratios:
        return Cell(cluster.value, NUMBER, formula("SUM({0})", [pair.ratio for pair in placed]))
    of_sar = next(own for own in matrix.measure[matrix.row(case.place), case.transmitters] if own.mass_g)
    in_w_kg = measure(of_sar.quantity, W_KG, of_sar.limit)
    terms = [p.value if p.measure.unit == W_KG else formula("{0}*{1}", p.value, cells.limit(in_w_kg)) for p in placed]
    return Cell(cluster.value, NUMBER, formula("SUM({0})", terms))


def _plot(analysis: Analysis, place: int, pairs: list[tuple[Case, Pair, list[Row]]]) -> list[Element]:
    every_peak = chain.from_iterable((*pair.a.peaks, *pair.b.peaks) for _, pair, _ in pairs)
    peaks = {peak.source: peak for peak in every_peak}
    rows = [
        [label(p.transmitter), given(p.x_mm, 2), given(p.y_mm, 2), given(p.z_mm, 2)] for _, p in sorted(peaks.items())
    ]
    case, pair, lines = max(pairs, key=lambda found: found[1].splsr)
    x_col = _HEADINGS.index("x (mm)")
    a, b = (Dot("", line[x_col] or Cell(None), line[x_col + 1] or Cell(None)) for line in lines)
    where = analysis.places.describe(place)
    dots = [Dot(name.text, x, y) for name, x, y, _ in rows]
    return [
        simple_table(f"{where}: SAR peaks", ("Transmitter", "x (mm)", "y (mm)", "z (mm)"), rows),
        Scatter(
            f"{where}: peaks to scale",
            dots,
            (a, b),
            f"Deciding distance {shown(pair.distance_mm, 2)} mm (case {case.number})",
        ),
    ]


def headroom_table(analysis: Analysis) -> Table | None:
    rows = []
    for number in analysis.usual_order:
        name, found = analysis.places.conditions[number].name, analysis.headroom[number]
        least_db = min((room.db for room in found if room.db is not None), default=None)
        rows += [[label(name), *_headroom_row(analysis, room, least_db)] for room in found]
    headings = "Condition", "Transmitter", "Headroom (dB)", "Its power", "Deciding position", "Deciding total"
    return simple_table("Headroom of each transmitter", headings, rows, labels=2) if rows else None


def _headroom_row(analysis: Analysis, room: headroom.Headroom, least_db: float | None) -> list[Cell]:
    db = Cell("-" if room.db is None else room.db, decimals=2)
    if db.value == least_db:
        db.marks = model.CHOSEN
    where = "-"
    if room.place is not None:
        where = analysis.position_label(room.place, room.expansion.block if room.expansion else ())
    if room.finding == headroom.UNKNOWN:
        deciding = "-"
    elif room.expansion:
        deciding = room.expansion.column.heading
    else:
        deciding = "Its own limit or exemption" if analysis.workings.estimates else "Its own limit"
    finding = _FINDINGS[room.finding].format(abs(room.db or 0.0))
    return [label(analysis.emitters[room.emitter].name), db, label(finding), label(where), label(deciding)]
