"""Pieces of a Word paragraph, as XML."""

from xml.sax.saxutils import escape

from docx.oxml.ns import nsdecls

from ter_xl.report import theme
from ter_xl.report.model import Equation
from ter_xl.report.xlsx.writer import xml_safe

_MATH_PARTS = {"fraction": ("f", "num", "den"), "power": ("sSup", "e", "sup"), "index": ("sSub", "e", "sub")}


def field(instruction: str, result: str) -> str:
    begin, separate, end = (f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>' for kind in ("begin", "separate", "end"))
    code = f'<w:r><w:instrText xml:space="preserve"> {instruction} </w:instrText></w:r>'
    return f"{begin}{code}{separate}{plain(result)}{end}"


def plain(text: str) -> str:
    return run(text, theme.Ink())


def run(text: str, ink: theme.Ink, alone: bool = False) -> str:
    """A run that stands `alone` is not in a cell, and so carries its own shading."""
    look = "<w:b/>" * ink.bold + "<w:i/>" * ink.italic
    look += f'<w:color w:val="{ink.color[1:]}"/>' if ink.color else ""
    look += shading(ink) if alone else ""
    lines = "<w:br/>".join(f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in xml_safe(text).split("\n"))
    return f"<w:r {nsdecls('w') if alone else ''}><w:rPr>{look}</w:rPr>{lines}</w:r>"


def shading(ink: theme.Ink) -> str:
    return f'<w:shd w:val="clear" w:color="auto" w:fill="{ink.fill[1:]}"/>' if ink.fill else ""


def math(equation: Equation) -> str:
    pieces = []
    for piece in equation:
        if isinstance(piece, str):
            pieces.append(f'<m:r><m:rPr><m:nor/></m:rPr><m:t xml:space="preserve">{escape(piece)}</m:t></m:r>')
        elif piece.kind == "sum":
            sign = '<m:naryPr><m:chr m:val="∑"/><m:limLoc m:val="undOvr"/><m:supHide m:val="1"/></m:naryPr>'
            pieces.append(
                f"<m:nary>{sign}<m:sub>{math(piece.first)}</m:sub><m:sup/><m:e>{math(piece.second)}</m:e></m:nary>"
            )
        else:
            whole, first, second = _MATH_PARTS[piece.kind]
            parts = f"<m:{first}>{math(piece.first)}</m:{first}><m:{second}>{math(piece.second)}</m:{second}>"
            pieces.append(f"<m:{whole}>{parts}</m:{whole}>")
    return "".join(pieces)
