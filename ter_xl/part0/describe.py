"""Arranges the tables of a characterization as its workbook and its exhibit."""

from ter_xl.part0 import sheets, tables
from ter_xl.part0.result import Characterization
from ter_xl.problems import counted, verdict_of
from ter_xl.report import common
from ter_xl.report.limits import LimitCells
from ter_xl.report.model import Element, Report, Section, Table, Text
from ter_xl.rules.characterization import SYSTEM_CHECK_DB
from ter_xl.rules.rounding import shown

TITLE = "Part 0: power limits from design targets"
_DESIGN = (
    "The design power is the power at which the reported SAR would equal its target: power + 10·log10(target / "
    "reported SAR). The frame average adds 10·log10(duty cycle). Bold: the condition that decides its DSI."
)
_DSI = "A DSI takes the lowest design power of its conditions, and at most the maximum power. Bold: what decides."
_HOUSING = "Δ is 10·log10(simulated / measured). Bold: Δmin, the lowest of its band, module and polarization."
_SWEEP = (
    "The fields of the two beams are added at every relative phase in steps of 5°. The magnitude of their power "
    "density is averaged over 4 cm², and the highest counts."
)
_RATIOS = (
    "Each ratio is the highest, over all beams and channels, of the power density there over that on the beam's "
    "worst surface at 2 mm. The columns are those of the Power Density sheet of a TER workbook."
)
_BUDGET = "Each term is its value over its divisor, times Ci. The terms combine as the root of the sum of squares."
_CHECK = f"The deviation is 10·log10(measured / target), and must be within ±{SYSTEM_CHECK_DB} dB."


class Description:
    def __init__(self, result: Characterization, fingerprint: str) -> None:
        self._result, self._fingerprint = result, fingerprint
        self._limits = LimitCells(result.inputs.device, (target.limit for target in result.targets))
        self._targets = [tables.target_table(result, self._limits)] if result.targets else []
        # (name, table, its explanation)
        self._parts: list[tuple[str, Table, str]] = []
        if result.sar_limits:
            designs, limits = tables.sar_tables(result)
            self._parts += [("SAR limits", limits, _DSI), ("SAR design powers", designs, _DESIGN)]
        housing, rivals = tables.housing_table(result)
        if result.beam_limits:
            self._parts.append(("Beam limits", tables.beam_table(result, rivals), self._beam_method()))
        if result.deltas:
            self._parts.append(("Housing deltas", housing, _HOUSING))
        if sweeps := tables.sweep_table(result):
            self._parts.append(("Phase sweeps", sweeps, _SWEEP))
        if result.surface_ratios:
            self._parts.append(("Surface ratios", tables.ratio_table(result), _RATIOS))
        if result.standard_db:
            self._parts.append(("Uncertainty budget", tables.budget_table(result), _BUDGET))
        if result.deviations:
            self._parts.append(("System check results", tables.check_table(result), _CHECK))
        self._problems = [common.problem_table("Open problems", result.problems)] if result.problems else []

    def _beam_method(self) -> str:
        numbers = self._result.inputs.device.numbers
        power, target, txagc = (numbers[s].value for s in (sheets.SIMULATION_POWER, sheets.PD_TARGET, sheets.TXAGC))
        return (
            f"The simulated limit is {power:g} dBm + 10·log10({target:g} W/m² / the beam's highest simulated PD). "
            f"With the TxAGC uncertainty u = {txagc:g} dB, a Δmin within ±u leaves it as it is; below −u, Δmin + u "
            "is added; above +u, Δmin − u. A pair takes the lower Δmin of its two beams."
        )

    def _summary(self) -> list[Element]:
        verdict = verdict_of(self._result.problems)
        text = "Pass. The design targets and system checks that were given are within their bounds."
        if verdict == "incomplete":
            text = "Incomplete. Do not use these power limits until the open problems are settled."
        elif verdict != "pass":
            text = (
                "Over the limit: further evaluation needed. "
                "Do not use these power limits until the problems are settled."
            )
        counts = [Text(f"{'. '.join(summary_lines(self._result))}.")] if summary_lines(self._result) else []
        return [
            common.verdict_line(text, verdict, self._result.inputs.device),
            *counts,
            *self._targets,
            *self._problems,
            *([self._limits.table] if self._limits.used else ()),
        ]

    def workbook(self) -> Report:
        report = common.new_report(TITLE, self._result.inputs.device)
        summary = [*common.identity_text(report), *self._summary(), common.provenance(self._fingerprint)]
        report.sections = [Section("Summary", summary, TITLE, mixed=True)]
        report.sections += [Section(name, [table, Text(text)]) for name, table, text in self._parts]
        return report

    def exhibit(self) -> Report:
        report = common.new_report(TITLE, self._result.inputs.device)
        signatures = common.signatures(self._result.inputs.device)
        report.sections = [Section("Summary", [*self._summary(), *signatures, common.provenance(self._fingerprint)])]
        report.sections += [Section(name, [Text(text), table]) for name, table, text in self._parts]
        return report


def summary_lines(result: Characterization) -> list[str]:
    lines = []
    for noun, limits in (("SAR limit", result.sar_limits), ("beam limit", result.beam_limits)):
        if limits_dbm := [limit.limit_dbm for limit in limits]:
            lines.append(
                f"{counted(len(limits_dbm), noun)}, from {shown(min(limits_dbm), 2)} to {shown(max(limits_dbm), 2)} dBm"
            )
    if uncertainty := result.uncertainty:
        lines.append(
            f"Uncertainty {shown(uncertainty['combined_db'], 2)} dB, expanded {shown(uncertainty['expanded_db'], 2)} dB"
        )
    return lines
