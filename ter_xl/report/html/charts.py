"""The bar chart and the peak plots, drawn by the browser itself."""

from html import escape

from ter_xl.report import measure, model, plots, theme
from ter_xl.report.model import Bar, Bars, Scatter

# The axis reaches a little past the limit or the highest bar.
_SPARE = 1.08
# The room around a plot's axes.
_LEFT_PT, _TOP_PT, _RIGHT_PT, _BOTTOM_PT = 42, 12, 60, 30
_PIXELS_PER_PT = 1.5


def bars(chart: Bars) -> str:
    end = _SPARE * max(max(measure.coordinate(bar.value), measure.coordinate(bar.limit)) for bar in chart.bars)
    limit = chart.bars[0].limit
    scale = f'<span class="at-limit" style="left:{measure.coordinate(limit) / end:.2%}">Limit {limit.text}</span>'
    rows = "".join(_bar(bar, end) for bar in chart.bars)
    return (
        f'<h2>{escape(chart.title)}</h2><div class="bars">'
        f'<span></span><span class="scale">{scale}</span><span></span>{rows}</div>'
    )


def _bar(bar: Bar, end: float) -> str:
    colour = theme.BAR
    if bar.value.marks & model.OVER:
        colour = theme.RED
    elif bar.value.marks & model.CLEARED:
        colour = "#8DBB8A"
    filled = f'<span class="bar" style="width:{measure.coordinate(bar.value) / end:.2%};background:{colour}"></span>'
    limit = f'<span class="limit" style="left:{measure.coordinate(bar.limit) / end:.2%}"></span>'
    tag = "strong" if bar.value.marks & model.CHOSEN else "span"
    return (
        f'<span>{escape(bar.label.text)}</span><span class="track">{filled}{limit}</span>'
        f"<span><{tag}>{escape(bar.value.text)}</{tag}> <small>{escape(bar.remark)}</small></span>"
    )


def scatter(plot: Scatter) -> str:
    """Drawn in the points of the printed plot."""
    axes, side = plots.axes_of(plot), plots.SIDE_PT
    shapes = []
    for at, x_text, y_text in axes.ticks():
        shapes.append(f'<path d="M{at:g} 0V{side:g}M0 {at:g}H{side:g}" stroke="#E3E3E3" stroke-width="0.6"/>')
        shapes += [_label((at, side), x_text, "below"), _label((0, side - at), y_text, "left")]
    shapes.append(_label((side / 2, side + 14), "x (mm)", "below"))
    shapes.append(f'<g transform="rotate(-90)">{_label((-side / 2, -26), "y (mm)", "above")}</g>')
    (x0, y0), (x1, y1) = map(axes.point, plot.ends)
    shapes.append(f'<path d="M{x0:g} {y0:g}L{x1:g} {y1:g}" stroke="{theme.RED}" stroke-dasharray="4 3"/>')
    for x, y in map(axes.point, plot.dots):
        shapes.append(
            f'<circle cx="{x:g}" cy="{y:g}" r="{plots.DOT_PT / 2:g}" fill="{theme.BAR}" stroke="{theme.NAVY}"/>'
        )
    shapes += [_label(axes.point(plot.dots[label.dot]), label.text, label.side) for label in plots.labels_of(plot)]
    width, height = _LEFT_PT + side + _RIGHT_PT, _TOP_PT + side + _BOTTOM_PT
    return (
        f'<figure class="plot"><svg role="img" aria-label="{escape(plot.title)}" width="{width * _PIXELS_PER_PT:g}" '
        f'viewBox="{-_LEFT_PT} {-_TOP_PT} {width:g} {height:g}" font-size="7.5">{"".join(shapes)}</svg>'
        f"<figcaption>Dashed: {escape(plot.distance)}</figcaption></figure>"
    )


def _label(point: plots.Point, text: str, side: str) -> str:
    lines, gap = text.split("\n"), plots.GAP_PT
    height = len(lines) * plots.LINE_PT
    x = point[0] + {"right": gap, "left": -gap}.get(side, 0)
    top = point[1] + {"below": gap, "above": -gap - height}.get(side, -height / 2)
    anchor = {"right": "start", "left": "end"}.get(side, "middle")
    return "".join(
        f'<text x="{x:g}" y="{top + (number + 0.8) * plots.LINE_PT:g}" text-anchor="{anchor}">{escape(line)}</text>'
        for number, line in enumerate(lines)
    )
