"""Raises every kind of doubt, and weighs them."""

from ter_xl.analysis.doubts.columns import column_doubts, drift_doubts
from ter_xl.analysis.doubts.conditions import condition_doubts
from ter_xl.analysis.doubts.positions import position_doubts
from ter_xl.analysis.doubts.power_states import weaker_state_doubts
from ter_xl.analysis.doubts.readings import ReadAgain
from ter_xl.analysis.doubts.records import Uses
from ter_xl.analysis.doubts.separations import separation_doubts
from ter_xl.analysis.doubts.settings import occupational_doubts
from ter_xl.analysis.doubts.sheets import copy_doubts, format_doubt
from ter_xl.analysis.doubts.spellings import group_doubts, name_doubts, state_doubts
from ter_xl.analysis.doubts.stand_ins import stand_in_doubts
from ter_xl.analysis.doubts.statements import statements
from ter_xl.analysis.doubts.units import unit_doubts
from ter_xl.analysis.doubts.weighing import weigh
from ter_xl.analysis.result import Analysis
from ter_xl.problems import Problem
from ter_xl.template.accounting import UnreadColumn


def weigh_doubts(analysis: Analysis, unread: list[UnreadColumn], read_again: ReadAgain | None) -> list[Problem]:
    """Fills `analysis.doubts`, and gives their problems."""
    uses = Uses(analysis)
    doubts = [
        *condition_doubts(analysis),
        *position_doubts(analysis),
        *name_doubts(analysis),
        *group_doubts(analysis),
        *state_doubts(analysis),
        *weaker_state_doubts(analysis),
        *stand_in_doubts(analysis, uses),
        *unit_doubts(analysis, uses),
        *separation_doubts(analysis),
        *column_doubts(analysis, uses, unread),
        *drift_doubts(analysis),
        *statements(analysis, uses),
    ]
    notes: list[Problem] = []
    if read_again:
        newer, notes = format_doubt(analysis, read_again)
        doubts += [*copy_doubts(analysis, read_again), *newer, *occupational_doubts(analysis, read_again)]
    analysis.doubts, problems = weigh(analysis, doubts)
    return [*problems, *notes]
