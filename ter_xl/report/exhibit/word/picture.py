"""A plot of peaks as a picture, for Word. It is drawn without typst, which not every computer has."""

import io
from functools import cache, lru_cache
from itertools import chain

from PIL import Image, ImageDraw, ImageFont

from ter_xl.report import plots, theme
from ter_xl.report.model import Scatter
from ter_xl.report.plots import DOT_PT, GAP_PT, SIDE_PT, Point

WIDTH_PT, HEIGHT_PT = 448.0, SIDE_PT + 76
_PIXELS_PER_PT, _CORNER_PT = 3, (46, 26)
# Fonts of Windows, macOS and Linux, and last those for East Asian scripts.
_FONTS = (
    "calibri.ttf", "Arial.ttf", "LiberationSans-Regular.ttf", "DejaVuSans.ttf",
    "msyh.ttc", "malgun.ttf", "Arial Unicode.ttf", "NotoSansCJK-Regular.ttc",
)  # fmt: skip


def plot_png(plot: Scatter) -> bytes:
    image = Image.new("RGB", (round(WIDTH_PT * _PIXELS_PER_PT), round(HEIGHT_PT * _PIXELS_PER_PT)), "white")
    pen, axes = _Pen(image), plots.axes_of(plot)
    pen.text((-42, -16), plot.title, "right", 10, theme.NAVY)
    for along, x_text, y_text in axes.ticks():
        pen.line((along, 0), (along, SIDE_PT), "#D7D7D7", 0.4)
        pen.line((0, SIDE_PT - along), (SIDE_PT, SIDE_PT - along), "#D7D7D7", 0.4)
        pen.text((along, SIDE_PT), x_text, "below")
        pen.text((0, SIDE_PT - along), y_text, "left")
    pen.text((SIDE_PT / 2, SIDE_PT + 12), "x (mm)", "below")
    pen.text((-30, SIDE_PT / 2), "y\n(mm)", "above")
    pen.dashes(*map(axes.point, plot.ends))
    for dot in plot.dots:
        pen.dot(axes.point(dot))
    for label in plots.labels_of(plot):
        pen.text(axes.point(plot.dots[label.dot]), label.text, label.side)
    pen.dashes((0, SIDE_PT + 38), (18, SIDE_PT + 38))
    pen.text((18, SIDE_PT + 38), plot.distance, "right")
    stream = io.BytesIO()
    image.save(stream, "png")
    return stream.getvalue()


class _Pen:
    """Draws in points from the plot's top left corner."""

    def __init__(self, image: Image.Image) -> None:
        self._draw = ImageDraw.Draw(image)

    def line(self, start: Point, end: Point, color: str, width_pt: float) -> None:
        self._draw.line((_pixel(start), _pixel(end)), color, round(width_pt * _PIXELS_PER_PT))

    def dashes(self, start: Point, end: Point) -> None:
        across, down = end[0] - start[0], end[1] - start[1]
        steps = 2 * round(abs(complex(across, down)) / 6) + 1
        points = [(start[0] + across * n / steps, start[1] + down * n / steps) for n in range(steps + 1)]
        for first, last in zip(points[::2], points[1::2], strict=True):
            self.line(first, last, theme.RED, 1)

    def dot(self, point: Point) -> None:
        (x, y), radius = point, DOT_PT / 2
        self._draw.ellipse((_pixel((x - radius, y - radius)), _pixel((x + radius, y + radius))), theme.NAVY)

    def text(self, point: Point, text: str, side: str, size_pt: float = 8, color: str = "black") -> None:
        anchor, across, down = {
            "right": ("lm", 1, 0), "left": ("rm", -1, 0), "above": ("md", 0, -0.6), "below": ("ma", 0, 0.6),
        }[side]  # fmt: skip
        at = _pixel((point[0] + across * GAP_PT, point[1] + down * GAP_PT))
        align = {"right": "left", "left": "right"}.get(side, "center")
        self._draw.text(at, text, color, _font(text, size_pt), anchor, align=align)


def _pixel(point: Point) -> Point:
    return (point[0] + _CORNER_PT[0]) * _PIXELS_PER_PT, (point[1] + _CORNER_PT[1]) * _PIXELS_PER_PT


@lru_cache(maxsize=256)
def _font(text: str, size_pt: float) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    """The first that has all the letters, or else the first that the computer has."""
    fonts = [font for name in _FONTS if (font := _load(name, size_pt))]

    def has_letters(font: ImageFont.FreeTypeFont) -> bool:
        missing = bytes(font.getmask("\uffff"))
        return all(bytes(font.getmask(letter)) != missing for letter in set(text) if not letter.isascii())

    return next(chain(filter(has_letters, fonts), fonts), None) or ImageFont.load_default(size_pt * _PIXELS_PER_PT)


@cache
def _load(name: str, size_pt: float) -> ImageFont.FreeTypeFont | None:
    try:
        return ImageFont.truetype(name, size_pt * _PIXELS_PER_PT)
    except OSError:
        return None
