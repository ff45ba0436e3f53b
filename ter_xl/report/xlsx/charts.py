"""Native Excel charts."""

from typing import Any

from ter_xl.report import model, plots, theme
from ter_xl.report.model import Bars, Cell, Scatter
from ter_xl.report.xlsx.addresses import Addresses
from ter_xl.report.xlsx.layout import BARS_ROWS, SCATTER_ROWS

_ROW_PX = 20
_FONT = {"size": 9, "color": "#404040"}
_TITLE = {"size": 11, "color": theme.NAVY, "bold": True}
_GRID = {"visible": True, "line": {"color": "#E3E3E3", "width": 0.5}}


def charted_cells(element: Bars | Scatter) -> list[Cell]:
    """A cell of each row that the chart reads."""
    if isinstance(element, Bars):
        return [bar.value for bar in element.bars]
    return [dot.x for dot in (*element.dots, *element.ends)]


def make_chart(workbook: Any, element: Bars | Scatter, addresses: Addresses, width_px: int) -> Any:
    def cells(first: Cell, last: Cell) -> list[str | int]:
        return [*addresses[first], *addresses[last][1:]]

    chart = (
        _bars(workbook, element, cells, width_px) if isinstance(element, Bars) else _scatter(workbook, element, cells)
    )
    chart.set_title({"name": _literal(element.title), "name_font": _TITLE})
    chart.set_chartarea({"border": {"color": theme.RULE}})
    return chart


def _literal(text: str) -> str:
    """XlsxWriter takes a text that looks like "Sheet!A1" for a formula."""
    text = "".join(character for character in text[:240] if character >= " " or character == "\n")
    return text.replace("!", "!\u200b")


def _bars(workbook: Any, element: Bars, cells: Any, width_px: int) -> Any:
    first, last = element.bars[0], element.bars[-1]
    chart = workbook.add_chart({"type": "column"})
    categories = cells(first.label, last.label)
    colours = {model.OVER: theme.RED, model.CLEARED: "#8DBB8A"}
    chart.add_series(
        {
            "name": "TER",
            "categories": categories,
            "values": cells(first.value, last.value),
            "fill": {"color": theme.BAR},
            "points": [
                {"fill": {"color": next((c for mark, c in colours.items() if bar.value.marks & mark), theme.BAR)}}
                for bar in element.bars
            ],
            "data_labels": {
                "value": True,
                "position": "center",
                "custom": [{"value": f"{bar.value.text} {bar.remark}"} if bar.remark else None for bar in element.bars],
                "num_format": "0.000",
                "font": {"size": 9, "color": "#000000"},
                "fill": {"color": "#FFFFFF"},
            },
            "overlap": 100,
            "gap": max(60, 500 // len(element.bars)),
        }
    )
    # An outline shows the limit for one bar as well as for many, which a line would not.
    outline = {"fill": {"none": True}, "border": {"color": "#000000", "dash_type": "dash", "width": 1.25}}
    chart.add_series({"name": "Limit", "categories": categories, "values": cells(first.limit, last.limit), **outline})
    chart.set_y_axis(
        {"min": 0, "num_format": "0.0", "num_font": _FONT, "major_gridlines": _GRID, "line": {"none": True}}
    )
    chart.set_x_axis({"num_font": _FONT})
    chart.set_legend({"position": "right", "font": _FONT})
    chart.set_size({"width": width_px - 4, "height": BARS_ROWS * _ROW_PX - 4})
    return chart


def _scatter(workbook: Any, element: Scatter, cells: Any) -> Any:
    chart = workbook.add_chart({"type": "scatter"})
    a, b = element.ends
    line = {"color": theme.RED, "width": 1.25, "dash_type": "dash"}
    chart.add_series(
        {
            "name": element.distance,
            "categories": cells(a.x, b.x),
            "values": cells(a.y, b.y),
            "line": line,
            "marker": {"type": "none"},
        }
    )
    labels = {label.dot: label for label in plots.labels_of(element)}
    # One series per peak, since a page break may lie between their rows.
    for index, dot in enumerate(element.dots[:250]):
        series = {
            "name": _literal(dot.label),
            "categories": cells(dot.x, dot.x),
            "values": cells(dot.y, dot.y),
            "marker": {
                "type": "circle",
                "size": 6,
                "fill": {"color": theme.BAR},
                "border": {"color": theme.NAVY},
            },
        }
        if index in labels:
            custom = [{"value": _literal(labels[index].text), "font": {"size": 8}}]
            series["data_labels"] = {
                "value": True,
                "position": labels[index].side,
                "custom": custom,
                "font": {"size": 8},
            }
        chart.add_series(series)
    low_x, low_y, extent, tick = plots.axes_of(element)
    for set_axis, name, low in ((chart.set_x_axis, "x (mm)", low_x), (chart.set_y_axis, "y (mm)", low_y)):
        scale = {
            "min": low,
            "max": low + extent,
            "major_unit": tick,
            "crossing": low,
            "label_position": "low",
        }
        set_axis(
            {
                "name": name,
                "name_font": _FONT,
                "num_font": _FONT,
                "num_format": "General",
                "major_gridlines": _GRID,
                **scale,
            }
        )
    width_px, height_px, side_px = 620, SCATTER_ROWS * _ROW_PX - 4, 320
    chart.set_size({"width": width_px, "height": height_px})
    chart.set_plotarea({"layout": {"x": 0.2, "y": 0.1, "width": side_px / width_px, "height": side_px / height_px}})
    chart.set_legend(
        {"position": "bottom", "font": _FONT, "delete_series": list(range(1, len(element.dots[:250]) + 1))}
    )
    return chart
