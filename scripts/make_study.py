"""Writes a small simulated study. No patient in it is real.

Usage: make_study.py FOLDER

Two factors, which the diagnosis shifts, drive genes, proteins and lipids. So do the site and the
age, which are of no interest. Each view also has a factor of its own. Some patients lack one assay.
"""

import csv
import random
import sys
from collections.abc import Sequence
from pathlib import Path

SHIFTS = {"healthy": (-1.5, 0.0), "inflamed": (1.5, -1.0), "fatty": (0.5, 1.6)}
SITES = {"north": -1.0, "south": 0.2, "west": 1.0}
WIDTHS = {"gene": 200, "protein": 60, "lipid": 30}
DRIVEN = 8  # Each shared factor drives this many features of each view.


def write(path: Path, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([["patient", *header], *rows])


def draw_effects(rng: random.Random, width: int) -> list[list[float]]:
    """For each feature, those of the two factors, the site, the age and the private factor."""
    return [
        [(j // DRIVEN == k) * rng.choice((-1, 1, 1)) * rng.uniform(0.4, 0.9) for k in range(2)]
        + [rng.gauss(0, size) for size in (0.6, 0.2, 0.5)]
        for j in range(width)
    ]


def write_patients(
    rng: random.Random, folder: Path, numbers: range, effects: dict[str, list[list[float]]]
) -> None:
    tables: dict[str, list[list[object]]] = {name: [] for name in ("clinic", "diagnosis", *WIDTHS)}
    for number in numbers:
        patient, age = f"sim{number:03}", rng.randint(30, 80)
        diagnosis, site = rng.choice(list(SHIFTS)), rng.choice(list(SITES))
        tables["clinic"].append([patient, site, age])
        tables["diagnosis"].append([patient, diagnosis])
        shared = [rng.gauss(shift, 0.6) for shift in SHIFTS[diagnosis]]
        lacking = rng.choice(("protein", "lipid", "", "", ""))
        for name, features in effects.items():
            causes = [*shared, SITES[site], (age - 55) / 15, rng.gauss(0, 1)]
            means = (sum(a * b for a, b in zip(causes, row, strict=True)) for row in features)
            if name != lacking:
                tables[name].append([patient, *(f"{rng.gauss(8 + x, 1):.2f}" for x in means)])
    write(folder / "clinic.csv", ["site", "age"], tables["clinic"])
    write(folder / "diagnosis.csv", ["diagnosis"], tables["diagnosis"])
    for name, width in WIDTHS.items():
        write(folder / f"{name}s.csv", [f"{name}{j + 1}" for j in range(width)], tables[name])


def main() -> None:
    rng, folder = random.Random(1), Path(sys.argv[1])
    effects = {name: draw_effects(rng, width) for name, width in WIDTHS.items()}
    write_patients(rng, folder, range(1, 241), effects)
    write_patients(rng, folder / "new", range(241, 301), effects)


if __name__ == "__main__":
    main()
