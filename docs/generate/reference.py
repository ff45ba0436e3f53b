"""The reference pages, from the declarations. `python -m docs.generate.reference` writes them."""

from ter_xl.part0 import sheets as part0
from ter_xl.problems import Code
from ter_xl.template import blank, ter
from tests.helpers import ROOT

GENERATED = "<!-- Written by `python -m docs.generate.reference`. -->"
TER = """\
# Template reference

The sheets of the workbook that `ter-xl new` writes. Only Values (or another source of values) and
Combinations are needed. [How a workbook is read](reading.md) covers names, blanks and groups in detail.
"""
PART0 = """\
# Part 0 template reference

The sheets of the workbook that `ter-xl new --part0` writes. See [Part 0](part0.md) for their use.
"""
PROBLEMS = """\
# Problems

Each problem has a severity, a stable code, the cell that it concerns (if any), and a message with the
remedy. The most serious severity is the verdict: `error`, then `exceeds`, then `incomplete`. A warning or
a note does not change it. With an `error` nothing is written.
"""


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(cells)} |".replace("*", "\\*").replace("<", "&lt;") for cells in lines) + "\n"


def meaning(field):
    return field.help + (f" (Format version {field.since}.)" if field.since > 1 else "")


def takes(field):
    if field.choices:
        return ("text, such as " if field.free else "") + ", ".join(field.choices[:6])
    return str(field.span) if field.span else "text"


def template_page(introduction, template):
    parts = [introduction]
    for sheet in template.sheets:
        parts += [f"## {sheet.name}\n", f"{sheet.purpose}{f' (Format version {sheet.since}.)' * (sheet.since > 1)}\n"]
        if sheet.settings:
            parts.append("Two columns, Setting and Value. The first choice is the default.\n")
            parts.append(
                table(
                    ["Setting", "Takes", "Meaning"],
                    [[blank.setting_label(s), takes(s), meaning(s)] for s in sheet.settings],
                )
            )
            continue
        fields = [*sheet.columns, *sheet.offered, *filter(None, [sheet.more])]
        rows = [[f.heading, "yes" * (f in sheet.required), takes(f), meaning(f)] for f in fields]
        parts.append(table(["Heading", "Needed", "Takes", "Meaning"], rows))
    for title, entries in template.guides.items():
        parts += [f"## {title}\n", table(["Entry", "Meaning"], entries)]
    return "\n".join([*parts, GENERATED, ""])


def pages():
    codes = table(["Code", "Severity", "Meaning"], [[f"`{code.slug}`", code.severity, code.meaning] for code in Code])
    return {
        ROOT / "docs" / "reference" / "template.md": template_page(TER, ter.TEMPLATE),
        ROOT / "docs" / "reference" / "part0-template.md": template_page(PART0, part0.TEMPLATE),
        ROOT / "docs" / "reference" / "problems.md": "\n".join([PROBLEMS, codes, GENERATED, ""]),
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
