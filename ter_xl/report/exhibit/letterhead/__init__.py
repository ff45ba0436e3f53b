"""A lab's letterhead: a Word document whose paper, headers, footers and styles the exhibit takes.

`cleaning` empties the document, so that the Word exhibit can be built on it. `bands` reads its headers and footers
for the PDF.
"""

import io
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import docx

from ter_xl.disk import read_whole
from ter_xl.problems import Code, UnusableError
from ter_xl.report.exhibit.letterhead.bands import Band, read_band
from ter_xl.report.exhibit.letterhead.cleaning import clean
from ter_xl.report.exhibit.pages import Paper

_MOST_BYTES = 100_000_000
# The least room that the exhibit's own text and tables need.
_LEAST_ACROSS_PT, _LEAST_DOWN_PT = 300, 250
# That of Arial, the widest of the fonts that labs write in.
_DIGIT_EM = 0.56
# Between a header and the text, and for the exhibit's own line in the footer.
_GAP_PT, _OWN_LINE_PT = 8.0, 22.0
_USUAL_MARGIN_PT, _USUAL_DISTANCE_PT = 72.0, 36.0


@dataclass
class Letterhead:
    # The document with nothing in its body.
    content: bytes
    paper: Paper
    # From the edge of the paper to the header, and to the footer.
    header_distance_pt: float
    footer_distance_pt: float
    header: Band
    footer: Band
    first_header: Band
    first_footer: Band

    @property
    def bands(self) -> tuple[Band, ...]:
        return self.header, self.footer, self.first_header, self.first_footer

    @property
    def numbers_pages(self) -> bool:
        return self.header.has_page_number or self.footer.has_page_number

    @property
    def may_turn(self) -> bool:
        """Whether its pages may be turned to landscape. A picture that fills the page fits it only one way up."""
        return not any(band.backdrops for band in self.bands)


def read_letterhead(path: Path) -> Letterhead:
    try:
        letterhead = _read(read_whole(path))
    except FileNotFoundError:
        raise _unusable(path, "There is no such file", "Check its name and folder") from None
    except OSError as error:
        raise _unusable(path, f"It cannot be opened ({error.strerror})", "Check your rights to it") from None
    # The libraries raise anything at all on a damaged file.
    except Exception:
        remedy = "Open it in Word, and save it again as a Word Document (.docx) with no password"
        raise _unusable(path, "It is damaged, or is no Word document", remedy) from None
    if letterhead.paper.across_pt < _LEAST_ACROSS_PT or letterhead.paper.down_pt < _LEAST_DOWN_PT:
        raise _unusable(path, "Its page leaves too little room for the tables", "Make its margins smaller")
    return letterhead


def _unusable(path: Path, fault: str, remedy: str) -> UnusableError:
    message = f"The letterhead {path.name} cannot be used, so no exhibit was written. {fault}. {remedy}."
    return UnusableError(Code.LETTERHEAD.at(None, message))


def _read(content: bytes) -> Letterhead:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_BYTES:
            raise ValueError("too large")
    document = docx.Document(io.BytesIO(content))
    clean(document)
    page = document.sections[0]
    margins = page.left_margin, page.right_margin, page.top_margin, page.bottom_margin
    size_pt = _points(page.page_width, 612.0), _points(page.page_height, 792.0)
    paper = Paper._make((*size_pt, *(_points(own, _USUAL_MARGIN_PT) for own in margins), _DIGIT_EM))
    header, footer = (read_band(own, document.styles, paper) for own in (page.header, page.footer))
    first_header, first_footer = header, footer
    if page.different_first_page_header_footer:
        first = page.first_page_header, page.first_page_footer
        first_header, first_footer = (read_band(own, document.styles, paper) for own in first)
    above_pt, below_pt = (_points(own, _USUAL_DISTANCE_PT) for own in (page.header_distance, page.footer_distance))
    paper = paper._replace(
        top_pt=max(paper.top_pt, above_pt + header.height_pt + _GAP_PT),
        bottom_pt=max(paper.bottom_pt, below_pt + footer.height_pt + _OWN_LINE_PT),
    )
    emptied = io.BytesIO()
    document.save(emptied)
    return Letterhead(emptied.getvalue(), paper, above_pt, below_pt, header, footer, first_header, first_footer)


def _points(length: Any, default_pt: float) -> float:
    """A length in points. Word gives a margin as negative if the header may not push it."""
    return default_pt if length is None else abs(float(length.pt))
