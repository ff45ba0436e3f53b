"""Random devices, and their totals by plain arithmetic."""

from tests.helpers import standard

POSITIONS = ("Back", "Front", "Top")
LIMITS = {"Body": 1.6, "Extremity": 4.0}


class Device:
    def __init__(self, rng):
        self.units = {f"T{n}": rng.choice(["W/kg", "W/kg", "W/kg", "W/m²"]) for n in range(rng.randint(3, 6))}
        self.rounding = rng.choice(["Exact", "As displayed"])
        self.places = [(condition, position) for condition in LIMITS for position in POSITIONS[: rng.randint(1, 3)]]
        self.cells = {
            (place, name): rng.choice(
                [round(rng.uniform(0.02, 0.33) * self.limit(place, name), 3)] * 6 + ["-", "*"] * (place[1] != "Back")
            )
            for place in self.places
            for name in self.units
        }
        self.groups = {}
        for number in range(rng.randint(0, 3)):
            rule = rng.choice(["Worst of", "Sum of", "Column for each", "Block for each"])
            self.groups[f"G{number}"] = rule, rng.sample([*self.units, *self.groups], 2)
        names = [*self.units, *self.groups]
        self.combinations = [rng.sample(names, rng.randint(2, 3)) for _ in range(rng.randint(1, 3))]
        self.combinations += [[name] for name in self.units]

    def limit(self, place, name):
        return LIMITS[place[0]] if self.units[name] == "W/kg" else 10

    def ratio(self, place, name):
        """Of a group that is not a sum, the worst of its members."""
        if name in self.groups:
            rule, members = self.groups[name]
            return (sum if rule == "Sum of" else max)(self.ratio(place, member) for member in members)
        value = self.cells[place, name]
        if value == "*":
            value = max(
                v for (at, n), v in self.cells.items() if (at[0], n) == (place[0], name) and not isinstance(v, str)
            )
        return 0 if value == "-" else value / self.limit(place, name)

    def highest(self):
        return {
            place: max(sum(self.ratio(place, name) for name in terms) for terms in self.combinations)
            for place in self.places
        }

    def sheets(self, rng=None):
        """With `rng`, in a shuffled order."""

        def order(items):
            return rng.sample(list(items), len(items)) if rng else list(items)

        columns = order(["Condition", "Position", *self.units])
        rows = [
            [
                dict(zip(("Condition", "Position"), place, strict=True)).get(name) or self.cells[place, name]
                for name in columns
            ]
            for place in order(self.places)
        ]
        return standard(
            [[f"{name} ({self.units[name]})" if name in self.units else name for name in columns], *rows],
            [" + ".join(terms) for terms in order(self.combinations)],
            [[name, rule, "; ".join(order(members))] for name, (rule, members) in order(self.groups.items())],
            {"Rounding": self.rounding},
        )
