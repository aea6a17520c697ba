"""How the program's time grows with ten times the rows, and with ten times the variables.

Usage: scaling.py PROGRAM [WORD], for the commands that hold WORD.
"""

import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SHAPES = [(1000, 30), (10_000, 30), (1000, 300)]
COMMANDS = [
    "fit",
    "fit --missing em",
    "fit --tails 5",
    "fit --half-life 5000",
    "fit --serial",
    "fit --ranks",
    "fit --factors auto",
    "fit --bandwidth auto",
    "fit --scale best",
    "fit --report -",
    "infer",
    "infer --scale pd",
    "infer --tails gaussian",
    "infer --stability",
]


def table(rows: int, columns: int, share_missing: float) -> str:
    """A chain of variables with one common factor."""
    draw = random.Random(0)
    lines = [",".join(f"v{j}" for j in range(columns))]
    for _ in range(rows):
        factor, link, cells = draw.gauss(0, 0.5), draw.gauss(0, 1), []
        for _ in range(columns):
            link = 0.6 * link + draw.gauss(0, 0.8)
            cells.append("NA" if draw.random() < share_missing else f"{link + factor:.4f}")
        lines.append(",".join(cells))
    return "\n".join(lines)


def seconds(arguments: list[str]) -> float:
    """The least of up to three runs."""
    times: list[float] = []
    while len(times) < 3 and sum(times) < 2:
        start = time.perf_counter()
        subprocess.run(arguments, check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return min(times)


def main(program: str, word: str = "") -> None:
    print(f"{'1000 x 30':<26}{'seconds':>8}{'10 x rows':>12}{'10 x variables':>16}")
    with tempfile.TemporaryDirectory() as folder:
        files = {
            gaps: [Path(folder, f"{rows}-{columns}-{gaps}.csv") for rows, columns in SHAPES] for gaps in (False, True)
        }
        for gaps, paths in files.items():
            for path, (rows, columns) in zip(paths, SHAPES, strict=True):
                path.write_text(table(rows, columns, 0.05 if gaps else 0), encoding="utf-8")
        for command in COMMANDS:
            if word in command:
                name, *flags = command.split()
                usual, tall, wide = (seconds([program, name, str(path), *flags]) for path in files["em" in flags])
                print(f"{command:<26}{usual:>8.3f}{tall / usual:>11.1f}x{wide / usual:>15.0f}x", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:3])
