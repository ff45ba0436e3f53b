"""The exhibit as a PDF, typeset by typst from the report's description."""

import hashlib
import json
import re
from dataclasses import is_dataclass
from importlib import resources
from itertools import chain, count, groupby
from typing import Any

from ter_xl.problems import Code, UnusableError
from ter_xl.report import measure, plots, theme
from ter_xl.report.exhibit import pages
from ter_xl.report.exhibit.letterhead import Letterhead
from ter_xl.report.model import SMALL, Display, Element, Key, Report, Row, Scatter, Section, Signatures, Table, Text

_SEAL = re.compile(rb"ter-xl-seal-([0-9a-f]{32})")
_UNSEALED = "ter-xl-seal-" + "0" * 32
# What the fonts built into typst cover. Anything else needs a font of this computer.
_BUILT_IN = re.compile("[\x00-\u052f\u2000-\u206f−≤≥]*")
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")


def render_pdf(report: Report, fingerprint: str, letterhead: Letterhead | None = None) -> bytes:
    data = _Data()
    paper = letterhead.paper if letterhead else pages.Paper()
    papers = pages.papers_for(report.sections, paper, may_turn=bool(letterhead and letterhead.may_turn))
    # Sections that follow one another on the same paper.
    stretches = [
        {"paper": own._asdict(), "sections": [data.section(section, own) for section, _ in pairs]}
        for own, pairs in groupby(zip(report.sections, papers, strict=True), key=lambda pair: pair[1])
    ]
    about = {"title": report.title, "identity": report.identity, "footer": report.page_line}
    about |= {"keywords": [fingerprint, _UNSEALED]}
    content = data.compile({**about, "stretches": stretches, "letterhead": letterhead and _letterhead(letterhead)})
    return content.replace(_UNSEALED.encode(), b"ter-xl-seal-" + _digest(content))


def is_untouched(content: bytes) -> bool:
    """Whether a PDF is exactly as ter-xl wrote it."""
    seal = _SEAL.search(content)
    return bool(seal and seal[1] == _digest(content.replace(seal[0], _UNSEALED.encode())))


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest()[:32].encode()


class _Data:
    def __init__(self) -> None:
        self._inks: dict[theme.Ink, int] = {}
        self._table_numbers = count()

    def compile(self, report: dict[str, Any]) -> bytes:
        try:
            import typst
        except ImportError:
            message = (
                "The PDF needs the typesetter typst, which is not installed; there is none for Windows on ARM. "
                "Run with --docx instead, and save that file as a PDF in Word."
            )
            raise UnusableError(Code.NO_PDF.at(None, message)) from None

        look = {
            "navy": theme.NAVY,
            "rule": theme.RULE,
            "red": theme.RED,
            "inks": [ink._asdict() for ink in self._inks],
        }
        text = json.dumps(_printable(report | look), ensure_ascii=False)
        template = resources.files(__package__).joinpath("exhibit.typ").read_bytes()
        own_fonts_suffice = bool(_BUILT_IN.fullmatch(text))
        content: bytes = typst.compile(template, sys_inputs={"report": text}, ignore_system_fonts=own_fonts_suffice)
        return content

    def section(self, section: Section, paper: pages.Paper) -> dict[str, Any]:
        elements: list[dict[str, Any]] = []
        for element in section.elements:
            if isinstance(element, Table):
                elements += self._tables(element, paper)
            else:
                elements += self._elements(element)
        return {"name": section.name, "elements": _with_notes(elements)}

    def _elements(self, element: Element) -> list[dict[str, Any]]:
        if isinstance(element, Signatures):
            return [{"kind": "signatures", "signers": element.signers}]
        if isinstance(element, Text):
            ink = self._ink(theme.TEXTS[element.style])
            return [{"kind": "text", "text": element.text, "ink": ink, "small": element.style == SMALL}]
        if isinstance(element, Key):
            ink = self._ink(theme.ink(element.sample.role, element.sample.marks))
            return [{"kind": "key", "sample": element.sample.text, "text": element.meaning, "ink": ink}]
        if isinstance(element, Display):
            return [{"kind": "math", "pieces": element.equation}]
        return [_plot(element)] if isinstance(element, Scatter) else []

    def _ink(self, ink: theme.Ink) -> int:
        return self._inks.setdefault(ink, len(self._inks))

    def _tables(self, table: Table, paper: pages.Paper) -> list[dict[str, Any]]:
        """The layouts of a table, for the typesetter.

        For one that stays whole, the typesetter chooses the size, since it knows the true heights.
        """
        every = list(pages.unsplit(table, paper)) if table.stays_whole else []
        sizes = [{"size": part.size_pt, "widths": part.widths_pt} for part in every]
        return [self._table(part, paper) | {"sizes": sizes} for part in every[:1] or pages.fit(table, paper)]

    def _table(self, part: pages.Part, paper: pages.Paper) -> dict[str, Any]:
        digits = part.digits

        def band(rows: list[Row]) -> dict[str, Any]:
            cells = [
                [
                    _breakable(cell.text, sum(digits[col : col + cell.cols])),
                    self._ink(theme.ink(cell.role, cell.marks)),
                    cell.rows,
                    cell.cols,
                ]
                for col, cell in chain.from_iterable(map(enumerate, rows))
                if cell
            ]
            return {
                "rows": len(rows),
                "cells": cells,
                "breakable": sum(measure.row_lines(rows, digits)) > pages.TALLEST_BAND_LINES,
            }

        table = part.table
        shape = {
            "kind": "table",
            "id": next(self._table_numbers),
            "caption": table.caption,
            "size": part.size_pt,
            "widths": part.widths_pt,
        }
        return shape | {
            "short": part.short,
            "whole": table.stays_whole,
            "across": paper.across_pt,
            "legend": [],
            "notes": [],
            "head": band(table.head),
            "bands": list(map(band, part.bands)),
        }


def _with_notes(elements: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A table that may break takes its legend, to keep the two together. One that stays whole takes its notes too."""
    kept: list[dict[str, Any]] = []
    for element in elements:
        before = kept[-1] if kept and kept[-1]["kind"] == "table" else None
        if before and element["kind"] == "key" and before["bands"] and (before["whole"] or not before["short"]):
            # It is one more row of the last band.
            before["bands"][-1]["rows"] += not before["legend"]
            before["legend"].append(element)
        elif before and element["kind"] == "text" and before["whole"]:
            before["notes"].append(element)
        else:
            kept.append(element)
    return kept


def _letterhead(letterhead: Letterhead) -> dict[str, Any]:
    names = "header", "footer", "first_header", "first_footer"
    return {name: _band(band) for name, band in zip(names, letterhead.bands, strict=True)} | {
        "header_distance": letterhead.header_distance_pt,
        "footer_distance": letterhead.footer_distance_pt,
        "numbers_pages": letterhead.numbers_pages,
    }


def _band(value: Any) -> Any:
    """A header or a footer as JSON. A picture's bytes are a list of numbers."""
    if isinstance(value, bytes):
        return list(value)
    if is_dataclass(value) or hasattr(value, "_asdict"):
        entries = value._asdict() if isinstance(value, tuple) else vars(value)  # type: ignore[attr-defined]
        return {name: _band(own) for name, own in entries.items()}
    return [_band(own) for own in value] if isinstance(value, list) else value


def _breakable(text: str, room: float) -> str:
    """Lets a word that is wider than its cell break anywhere, or it would run over its neighbours."""
    if len(text) < 12:
        return text
    return re.sub(
        r"[!-~]{12,}", lambda word: "\u200b".join(word[0]) if measure.width(word[0]) > room else word[0], text
    )


def _plot(plot: Scatter) -> dict[str, Any]:
    axes = plots.axes_of(plot)
    return {
        "kind": "plot",
        "title": plot.title,
        "distance": plot.distance,
        "side": plots.SIDE_PT,
        "gap": plots.GAP_PT,
        "ticks": axes.ticks(),
        "ends": list(map(axes.point, plot.ends)),
        "dots": list(map(axes.point, plot.dots)),
        "labels": plots.labels_of(plot),
    }


def _printable(data: Any) -> Any:
    if isinstance(data, str):
        return _UNPRINTABLE.sub(" ", data)
    if isinstance(data, dict):
        return {name: _printable(value) for name, value in data.items()}
    return [_printable(item) for item in data] if isinstance(data, list | tuple) else data
