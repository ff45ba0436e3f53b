"""Random phones near the limit, and a slow reference for them that writes out every concrete sum.

The reference follows docs/reference/rules.md, and shares no code with ter_xl.
"""

import math
from itertools import combinations, product

from tests.helpers import printed, standard

CONDITION, POSITIONS, LIMIT_W_KG = "Hotspot", ("Back", "Top"), 1.6
STATES = ("Full", "Low")
SCANS = ["Condition", "Position", "Transmitter", "Reported SAR (W/kg)", "Power state", "Channel"]
ESTIMATES = ["Condition", "Position", "Transmitter", "Method", "Frequency (MHz)", "Separation (mm)", "Power (mW)"]
PEAKS = ["Condition", "Position", "Transmitter", "x (mm)", "y (mm)"]
COMBINATIONS = (
    ("LTE", "WLAN"),
    ("LTE", "LTE", "W1"),
    ("LTE", "LTE", "WLAN"),
    ("LTE", "MIMO", "BT"),
    ("LTE", "WLAN", "BT"),
    ("Cell", "WLAN"),
    ("Cell", "W2", "BT"),
    ("LTE", "NR", "WLAN"),
)


class Phone:
    def __init__(self, rng):
        bands = [f"L{number}" for number in range(rng.randint(2, 4))]
        self.classes = dict.fromkeys((*bands, "NR"), "PCE") | {"W1": "NII", "W2": "DTS", "BT": "DSS"}
        self.groups = {
            "LTE": ("Worst of", bands),
            "ENDC": ("Sum of", [bands[0], "NR"]),
            "Cell": ("Worst of", ["LTE", "ENDC", "NR"]),
            "MIMO": ("Sum of", ["W1", "W2"]),
            "WLAN": ("Worst of", ["W1", "W2", "MIMO"]),
        }
        self.cluster = rng.choice([[], [], ["W1", "BT"], [bands[-1], "W2"]])
        self.guidance = rng.choice(["D01", "D04"])
        self.bluetooth_mw = rng.choice([None, rng.randint(1, 8)])
        self.combinations = [
            (terms, rng.choice([None, *STATES])) for terms in rng.sample(COMBINATIONS, rng.randint(1, 3))
        ]
        self.combinations += [((name,), None) for name in self.classes]
        self.channel = 1
        self.scans = {
            (position, name, state): rng.uniform(0.1, 1)
            for position in POSITIONS
            for name in self.classes
            for state in (STATES if name.startswith("W") else [None])
            if name != "BT" or not self.bluetooth_mw
        }
        self._crowd_near_the_limit(rng)
        # A few antennas, so that some peaks lie close and others far apart.
        antennas = [(rng.randint(20, 70), rng.randint(20, 190)) for _ in range(rng.randint(3, 7))]
        self.peaks = {
            (position, name): tuple(axis + rng.randint(0, 6) for axis in rng.choice(antennas))
            for position in POSITIONS
            for name in self.classes
            if rng.random() > 0.02
        }

    def _crowd_near_the_limit(self, rng):
        for position in POSITIONS:
            highest_w_kg = max(sum(values.values()) for _, values in self.sums(position))
            scale = rng.uniform(0.93, 1.25) * LIMIT_W_KG / highest_w_kg
            self.scans |= {at: round(sar * scale, 3) for at, sar in self.scans.items() if at[0] == position}

    def used_groups(self):
        used = {term for terms, _ in self.combinations for term in terms}
        for name in reversed(self.groups):
            used.update(self.groups[name][1] if name in used else ())
        return {name: group for name, group in self.groups.items() if name in used}

    def sheets(self, rng=None):
        """With `rng`, the rows, columns, members and terms are shuffled."""

        def order(items):
            return rng.sample(list(items), len(items)) if rng else list(items)

        def table(headings, rows):
            columns = order(range(len(headings)))
            return [[row[col] for col in columns] for row in (headings, *order(rows))]

        groups = [[name, rule, "; ".join(order(members))] for name, (rule, members) in self.used_groups().items()]
        groups += [["Near", "Co-located", "; ".join(order(self.cluster))]] if self.cluster else []
        allowed = [[" + ".join(order(terms)), state] for terms, state in self.combinations]
        scans = [[CONDITION, at, name, sar, state, self.channel] for (at, name, state), sar in self.scans.items()]
        estimates = [[CONDITION, at, "BT", "Exemption", 2480, 10, self.bluetooth_mw] for at in POSITIONS]
        return standard(
            settings={"Format version": 2, "Guidance": f"KDB 447498 {self.guidance}"},
            Measurements=table(SCANS, scans),
            Groups=table(["Group", "Rule", "Members"], groups),
            Combinations=table(["Combination", "Power state"], allowed),
            Peaks=table(PEAKS, [[CONDITION, *at, *point] for at, point in self.peaks.items()]),
            Transmitters=table(["Transmitter", "Class"], list(self.classes.items())),
            Estimates=table(ESTIMATES, estimates if self.bluetooth_mw else []),
        )

    # The reference.

    def sar_w_kg(self, position, name, state):
        if name == "BT" and self.bluetooth_mw:
            if self.guidance == "D01":
                return self.bluetooth_mw / 10 * math.sqrt(2.48) / 7.5
            threshold_mw = 3060 * (1 / 20) ** -math.log10(60 / (3060 * math.sqrt(2.48)))
            return self.bluetooth_mw / threshold_mw * LIMIT_W_KG
        own = {at[2]: sar for at, sar in self.scans.items() if at[:2] == (position, name)}
        return own.get(state, max(own.values()))

    def choices(self, name):
        """What a name can stand for. Each choice is a list of the sets of transmitters that may count as one."""
        if name not in self.groups:
            return [[(name,)]]
        rule, members = self.groups[name]
        if rule == "Sum of":
            return [[tuple(members)]]
        return [choice for member in members for choice in self.choices(member)]

    def sums(self, position):
        """Each concrete sum: its terms, and the SAR of each transmitter in it."""
        for terms, state in self.combinations:
            for chosen in product(*map(self.choices, terms)):
                parts = [part for choice in chosen for part in choice]
                names = [name for part in parts for name in part]
                # A band is not aggregated with itself.
                if len(set(names)) == len(names):
                    yield parts, {name: self.sar_w_kg(position, name, state) for name in names}

    def is_cleared(self, position, parts, values):
        if any((position, name) not in self.peaks for name in values):
            return False
        together = tuple(name for name in values if name in self.cluster)
        whole_or_apart = []
        for part in parts:
            apart = [(name,) for name in part if name not in self.cluster]
            whole_or_apart.append([[part], apart] if len(apart) == len(part) else [apart])
        for way in product(*whole_or_apart):
            sides = [side for sides in way for side in sides] + ([together] if together else [])
            is_within = all(sum(values[name] for name in side) <= LIMIT_W_KG + 1e-9 for side in sides)
            if is_within and all(self.pair_passes(position, a, b, values) for a, b in combinations(sides, 2)):
                return True
        return False

    def pair_passes(self, position, a, b, values):
        distance_mm = min(math.dist(self.peaks[position, x], self.peaks[position, y]) for x in a for y in b)
        sum_w_kg = sum(values[name] for name in (*a, *b))
        summed, limit = (sum_w_kg, 0.04) if self.guidance == "D01" else (sum_w_kg / LIMIT_W_KG, 0.02)
        return distance_mm > 0 and float(printed(summed**1.5 / distance_mm, 2)) <= limit

    def judged(self):
        """Each concrete sum's position, values, and whether it is within the limit, cleared or neither."""
        for position in POSITIONS:
            for parts, values in self.sums(position):
                if sum(values.values()) <= LIMIT_W_KG + 1e-9:
                    yield position, values, "pass"
                else:
                    yield position, values, "separated" if self.is_cleared(position, parts, values) else "exceeds"

    def worst_status(self):
        """By position."""
        statuses = {(position, status) for position, _, status in self.judged()}
        order = ("exceeds", "separated", "pass")
        return {position: next(own for own in order if (position, own) in statuses) for position in POSITIONS}

    def highest_total(self):
        return {at: max(sum(values.values()) for _, values in self.sums(at)) / LIMIT_W_KG for at in POSITIONS}

    def simultaneous_w_kg(self):
        """By class: the highest sum that it is in, and that SPLSR did not clear."""
        highest = {}
        for _, values, status in self.judged():
            for name in values if status != "separated" and len(values) > 1 else ():
                highest[self.classes[name]] = max(sum(values.values()), highest.get(self.classes[name], 0))
        return highest
