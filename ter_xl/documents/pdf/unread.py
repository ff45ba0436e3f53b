"""What a PDF may hold besides the text that was read."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, takewhile
from typing import Any

from ter_xl.documents import pictures
from ter_xl.documents.pdf.model import Page, Part, Picture, Table, Text

_SCANNED = f"This is a scan or a picture of a page, and was not read. {pictures.REMEDY}"
_PICTURE = f"A picture stands here in place of results, and was not read. {pictures.REMEDY}"
_ILLEGIBLE = (
    "Text here is drawn as shapes, or in a font that does not name its characters, and was not read. "
    "Use the Word or Excel original, or make the PDF again with Save as PDF."
)
_IN_COLUMNS = "Numbers here stand in columns that could not be told apart. Use the Word or Excel original."
_ATTACHED = "This file is attached to the PDF, and was not read. Save it from your PDF viewer, and give it too."
_ATTACHED_SUFFIXES = (".pdf", ".doc", ".docx", ".docm", ".xls", ".xlsx", ".xlsm", ".xlsb", ".ods", ".csv")
# The reason for a picture that holds no results.
_PASSED_OVER = ""
# A picture that covers this share of its page is the page.
_WHOLE_PAGE = 0.5
# A page with fewer characters than this has no text of its own: a stamp, or a page number.
_FEWEST_CHARACTERS = 30
_PAGE_STAMP = re.compile(r"\bpage\W*\d|report no|fcc id", re.IGNORECASE)


def unread_parts(document: Any, pages: Sequence[Page]) -> tuple[list[tuple[str, str]], list[str]]:
    """Each place that was not read, with its reason. Then the pages whose pictures hold no results."""
    reasons: dict[str, list[int]] = {}
    for page, reason in _on_pages(pages):
        reasons.setdefault(reason, []).append(page.index + 1)
    passed_over = [_named(span) for span in _spans(reasons.pop(_PASSED_OVER, []))]
    spans = []
    for reason, numbers in reasons.items():
        spans += [(span, reason) for span in _spans(numbers)]
    unread = [(_named(span), reason) for span, reason in sorted(spans)]
    names = [document.get_attachment(index).get_name() for index in range(document.count_attachments())]
    unread += [(f"attachment {name}", _ATTACHED) for name in names if name.lower().endswith(_ATTACHED_SUFFIXES)]
    return unread, passed_over


def _spans(numbers: list[int]) -> Iterator[tuple[int, int]]:
    for _, group in groupby(enumerate(sorted(set(numbers))), lambda pair: pair[1] - pair[0]):
        span = [number for _, number in group]
        yield span[0], span[-1]


def _named(span: tuple[int, int]) -> str:
    first, last = span
    return f"page {first}" if first == last else f"pages {first} to {last}"


def _on_pages(pages: Sequence[Page]) -> Iterator[tuple[Page, str]]:
    """Each page with what was not read on it, and why."""
    flow: list[tuple[Page, Part]] = []
    for page in pages:
        flow += [(page, part) for part in page.parts if isinstance(part, Table) or not part.running]
    parts = [part for _, part in flow]
    yield from ((page, page.fault) for page in pages if page.fault)
    for index, (page, part) in enumerate(flow):
        if isinstance(part, Text) and part.in_columns:
            yield page, _IN_COLUMNS
        elif isinstance(part, Picture) and _counts(part, page):
            yield page, _reason(part, page, parts[:index], parts[index + 1 :])


def _counts(picture: Picture, page: Page) -> bool:
    is_large = pictures.is_large(picture.rect.width, picture.rect.height)
    return (picture.is_table or is_large) and not _is_backdrop(picture, page)


def _reason(picture: Picture, page: Page, before: Sequence[Part], after: Sequence[Part]) -> str:
    share = picture.rect.width * picture.rect.height / (page.rect.width * page.rect.height)
    is_scan = share > _WHOLE_PAGE and not _has_own_text(page)
    if is_scan or picture.is_table:
        header = [part.text for part in page.parts if isinstance(part, Text) and part.running]
        if pictures.is_in_scanned_part(_texts(before)) or pictures.is_in_scanned_part(header):
            return _PASSED_OVER
    since_table, to_table = (list(takewhile(_is_no_table, parts)) for parts in (before[::-1], after))
    around = pictures.Surroundings(_texts(since_table[::-1]), _texts(to_table), len(to_table) < len(after))
    if is_scan or pictures.may_hold_results(around, picture.is_table):
        return _ILLEGIBLE if picture.of_text else _SCANNED if is_scan else _PICTURE
    return _PASSED_OVER


def _is_no_table(part: Part) -> bool:
    return not isinstance(part, Table)


def _texts(parts: Sequence[Part]) -> list[str]:
    return [part.text for part in parts if isinstance(part, Text)]


def _has_own_text(page: Page) -> bool:
    own = [part.text for part in page.parts if isinstance(part, Text) and not part.running]
    characters = sum(len(text) for text in own if not _PAGE_STAMP.search(text))
    return characters >= _FEWEST_CHARACTERS or any(isinstance(part, Table) for part in page.parts)


def _is_backdrop(picture: Picture, page: Page) -> bool:
    """Whether the page's own text is printed on it, as on a letterhead or a watermark."""
    on_it = [part for part in page.parts if picture.rect.holds(part.rect.turned(picture.turn - part.turn).centre)]
    return not picture.of_text and _has_own_text(Page(page.index, page.rect, on_it))
