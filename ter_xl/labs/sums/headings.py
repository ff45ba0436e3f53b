"""What a column's headings say: its name, its number, its unit, and what it adds up."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, product

from ter_xl.labs.finding.items import Item
from ter_xl.labs.finding.raw_table import RawTable
from ter_xl.labs.finding.vocabulary import WORDS, says, tokens
from ter_xl.labs.model import TOTAL
from ter_xl.names import key, plain, tidy
from ter_xl.sheets.units import EXPOSURE_UNITS, RATIO, unit_named

_UNIT = re.compile(r"[(\[,]? ?(?:in )?(m?w ?/ ?(?:kg|g|c?m ?\^? ?[2²]))(?![a-z]) ?[)\]]?", re.IGNORECASE)
_TAG = r"[(\[#]?(\d{1,2}|[a-z])[)\]]?"
_EXPRESSION = re.compile(rf"(?<![\w.+/]){_TAG}(?: ?\+ ?{_TAG})+(?![\w+/]|\.\d)")
_NUMBERED = re.compile(r"[(\[#](\d{1,2})[)\]]? (.+)|(\d{1,2})[.):] (.+)|(.+) [(\[#](\d{1,2})[)\]]?")
_DIVISOR = re.compile(r"(sar|pd|s)\)? ?/ ?(\d+(?:\.\d+)?)(?![a-z])")
_MOST_READINGS = 200


@dataclass(eq=False)
class Heading:
    col: int
    items: list[Item]
    # Its number or letter, by which totals name it.
    tag: str
    texts: list[str]
    name: str
    unit: str
    # As the user chose it, if at all.
    role: str = ""

    @property
    def text(self) -> str:
        return " ".join(self.texts)


def heading_of(raw: RawTable, col: int) -> Heading:
    """The heading of a column, with the role and the unit that the user chose for it."""
    heading = read_heading(col, raw.headings(col))
    chosen = raw.choice.units.get(col, heading.unit)
    return replace(heading, unit=chosen if chosen in EXPOSURE_UNITS else "", role=raw.choice.roles.get(col, ""))


def read_heading(col: int, items: list[Item]) -> Heading:
    tag, texts = "", []
    for item in items:
        # A circled digit is a tag wherever it stands.
        text = tidy(re.sub("[①-⑳❶-❿➀-➉]", lambda digit: f" ({unicodedata.numeric(digit[0]):.0f}) ", item.text))
        if alone := re.fullmatch(_TAG + r"\.?", plain(text)):
            if alone[1] != "s":
                tag = alone[1]
                continue
        elif "+" not in text and (numbered := _NUMBERED.fullmatch(text)):
            tag, text = numbered[1] or numbered[3] or numbered[6], numbered[2] or numbered[4] or numbered[5]
        texts.append(text)
    texts = list(dict.fromkeys(texts))
    names = [name for text in texts if not divisors(text) and (name := bare_name(text))]
    # The lowest heading is the column's own, and so says most.
    unit = next((unit for text in reversed(texts) if (unit := unit_in(text))), "")
    return Heading(col, items, tag, texts, bare_name(" ".join(dict.fromkeys(names))), unit)


def unit_in(text: str) -> str:
    units = {unit_named(match) for match in _UNIT.findall(unicodedata.normalize("NFKC", text).replace("∕", "/"))}
    if says(text, "ratio") and not units:
        return RATIO
    return units.pop() or "" if len(units) == 1 and units <= set(EXPOSURE_UNITS) else ""


def has_other_unit(text: str) -> bool:
    """Whether a heading names a unit such as mW/kg, which in a lab's table may as well be a misprint for mW/g."""
    return any(unit_named(match) not in EXPOSURE_UNITS for match in _UNIT.findall(text))


def divisors(text: str) -> dict[bool, float]:
    """The limits in a heading such as 'SAR/1.6 + PD/10', by whether they are of power density."""
    return {quantity != "sar": float(limit) for quantity, limit in _DIVISOR.findall(plain(text)) if float(limit)}


def bare_name(text: str) -> str:
    """The heading without its unit and the words that every column has."""
    name = tidy(_UNIT.sub(" ", text[:200].replace("㎽", "mW").replace("㎠", "cm²").replace("㎡", "m²")))
    name = tidy(re.sub(r"[(\[]\s*(ratio)?\s*[)\]]", " ", WORDS["filler"].sub(" ", name))).strip(" ,:-–_")
    if name.isdigit() and not text.isdigit():
        return re.sub(r"(?i)^max\.? ?", "", tidy(_UNIT.sub(" ", text)))
    return re.sub(r"(?<=\S) (S|(ps)?PD|Power Density)$", "", name)


def by_tags(heading: Heading, tagged: dict[str, Heading]) -> list[Heading] | None:
    """The columns of a heading such as '1+2+7', or None if it has no such sum of known columns."""
    for text in _texts_of_sums(heading):
        for tags in _sums_of_tags(text, has_own_tag=bool(heading.tag)):
            if all(tag in tagged and tagged[tag] is not heading for tag in tags):
                return [tagged[tag] for tag in tags]
    return None


def _texts_of_sums(heading: Heading) -> list[str]:
    """The lines of a heading that may spell out one sum, the lowest first."""
    if heading.role not in ("", TOTAL):
        return []
    return [text for text in reversed(heading.texts) if not says(text, "either")]


def _sums_of_tags(text: str, has_own_tag: bool) -> Iterator[list[str]]:
    """The tags of each expression such as '1+2' that is not part of a name, as in 'Ant 1+2'."""
    lowered = plain(text)
    for match in _EXPRESSION.finditer(lowered):
        words_before = lowered[: match.start()].split()
        follows_part = bool(words_before) and WORDS["part"].fullmatch(words_before[-1])
        other_words = bare_name(WORDS["total"].sub("", lowered.replace(match[0], ""))).strip("() =")
        names_a_term = has_own_tag and other_words and not says(text, "total")
        if not follows_part and not names_a_term:
            yield re.findall(r"\d+|[a-z]", match[0])


def worst_of(heading: Heading, tagged: dict[str, Heading], others: Sequence[Heading]) -> list[list[Heading]]:
    """The sums of a heading such as '1+Max(2,3)' or '1+2 or 1+3', which prints the highest of them."""
    for text in (text for text in heading.texts if "+" in text and says(text, "either")):
        sums = re.split(r"(?i) or ", text)
        if inner := re.search(r"(?i)max ?[(\[{]([^()\[\]{}]+)[)\]}]", text):
            sums = [text.replace(inner[0], f" {member} ") for member in re.split("[,;]| or ", inner[1])]
        found = []
        for single in (replace(heading, tag="", texts=[tidy(one)]) for one in sums):
            by_name = by_names(single, [other for other in others if other is not heading])
            found.append(by_tags(single, tagged) or (by_name[0] if len(by_name) == 1 else []))
        if all(found):
            return found
    return []


def looks_summed(heading: Heading) -> bool:
    """Whether a heading is that of a total, understood or not."""
    if heading.role:
        return heading.role == TOTAL
    if heading.tag and not says(heading.text, "total"):
        return False
    joined = any(
        re.search(r"\S \+ \S|\+ ?max|\) ?\+|\d or \d|[a-z]{2}\+[a-z]{2}|^[(\d) ]+(\+[(\d) ]+)+$", plain(text))
        for text in heading.texts
        if not divisors(text)
    )
    return joined or (says(heading.text, "total") and not re.search(r"total (ps)?pd", plain(heading.text)))


def by_names(heading: Heading, others: Sequence[Heading]) -> list[list[Heading]]:
    """The ways to read a heading such as 'LTE + BT' as a sum of other columns."""
    names = [[other.name, *map(bare_name, other.texts)] for other in others]
    for text in _texts_of_sums(heading):
        if "+" in text and not divisors(text):
            sum_text = re.sub(
                r"^[\s:=(\[]+|[\s:=]+$",
                "",
                bare_name(WORDS["total"].sub(" ", text)),
            )
            for spelling in dict.fromkeys((text, sum_text, sum_text.rstrip(")]"))):
                if ways := readings(spelling, names):
                    return [[others[index] for index in way] for way in ways]
    return []


def readings(text: str, names: Sequence[Sequence[str]]) -> list[list[int]]:
    """The ways to read names joined by + as indices of `names`, each of which lists its spellings."""
    choices = [candidates(piece, names) for piece in split_sum(text, names)]
    if len(choices) < 2 or not all(choices):
        return []
    ways = []
    for count, way in enumerate(product(*choices)):
        flat = list(chain.from_iterable(way))
        if len(set(flat)) == len(flat):
            ways.append(flat)
        if count > _MOST_READINGS:
            break
    return ways


def split_sum(text: str, names: Sequence[Sequence[str]]) -> list[str]:
    """Splits a sum at each +, but for those inside a name such as 'Ant 4+5'."""
    known = set(map(key, chain.from_iterable(names)))
    parts = text.replace("＋", "+").split("+")[:40]
    found: list[str] = []
    while parts:
        # One name must not take up the whole sum.
        most_parts = min(len(parts) if found else len(parts) - 1, 4)
        sizes = [size for size in range(2, most_parts + 1) if key(bare_name("+".join(parts[:size]))) in known]
        size = max(sizes, default=1)
        piece, parts = "+".join(parts[:size]), parts[size:]
        if found and re.fullmatch(r"\d{0,2}\)?", piece.strip()):
            found[-1] += f"+{piece}"
        else:
            found.append(piece)
    return [tidy(piece) for piece in found]


def candidates(piece: str, names: Sequence[Sequence[str]]) -> list[tuple[int, ...]]:
    """What one name may stand for: a column of that name, one whose name has its words, or a MIMO's antennas."""
    wanted = bare_name(piece) or piece
    tests: tuple[Callable[[Sequence[str]], bool], ...] = (
        lambda spellings: key(wanted) == key(spellings[0]),
        lambda spellings: key(wanted) in map(key, spellings),
        lambda spellings: tokens(wanted) == tokens(spellings[0]),
        lambda spellings: bool(tokens(wanted)) and tokens(wanted) <= tokens(spellings[0]),
    )
    for matches in tests:
        if found := [index for index, spellings in enumerate(names) if matches(spellings)]:
            return [(index,) for index in found]
    rest = tokens(wanted) - {"mimo"}
    antennas = tuple(index for index, spellings in enumerate(names) if rest and rest <= tokens(spellings[0]))
    is_several = len(antennas) > 1 or any("+" in names[index][0] or "&" in names[index][0] for index in antennas)
    return [antennas] if "mimo" in tokens(wanted) and is_several else []
