"""The results of Part 0 as the DataFrames of the Python API, whose columns are the keys of the JSON."""

import pandas as pd

from ter_xl.part0.beams import BeamLimit
from ter_xl.part0.result import Characterization, SarLimit

COLUMNS = {
    "sar_limits": ["band", "antenna", "dsi", "design_dbm", "limit_dbm", "condition", "design_frame_dbm"],
    "beam_limits": [
        *("band", "module", "beam", "paired_beam", "limit_dbm", "channel", "surface", "simulated_pd"),
        *("phase_deg", "delta_min_db", "case"),
    ],
    "surface_ratios": ["band", "surface", "distance_mm", "ratio"],
    "housing": ["band", "module", "polarization", "beam", "delta_db"],
    "system_checks": ["date", "deviation_db", "within"],
}


def frames(result: Characterization) -> dict[str, pd.DataFrame]:
    rows: dict[str, list[tuple[object, ...]]] = {
        "sar_limits": [_sar_row(limit) for limit in result.sar_limits],
        "beam_limits": [_beam_row(limit) for limit in result.beam_limits],
        "surface_ratios": [
            (sample.row.band, sample.row.surface, sample.row.distance_mm, ratio)
            for sample, ratio in result.surface_ratios
        ],
        "housing": [
            (row.band, row.module or None, polarization or None, row.beam or None, delta_db)
            for row, polarization, delta_db in result.deltas
        ],
        "system_checks": [
            (check.date or None, deviation_db, within) for check, deviation_db, within in result.deviations
        ],
    }
    return {name: pd.DataFrame(rows[name], columns=columns) for name, columns in COLUMNS.items()}


def _sar_row(limit: SarLimit) -> tuple[object, ...]:
    design, row = limit.deciding, limit.deciding.row
    state = row.band, row.antenna or None, row.dsi or None
    return *state, design.burst_dbm, limit.limit_dbm, row.condition, design.frame_dbm


def _beam_row(limit: BeamLimit) -> tuple[object, ...]:
    first, worst = limit.beam.first, limit.worst
    beam = first.band, first.module or None, first.beam, first.paired_beam or None
    worst_case = worst.row.channel or None, worst.row.surface or None, worst.density_w_m2, worst.phase_deg
    return *beam, limit.limit_dbm, *worst_case, limit.delta_min_db, limit.case
