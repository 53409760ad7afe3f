"""CNF export against CPMpy's, and the memory that ten million clauses take. About a minute."""

import tempfile
from pathlib import Path
from statistics import median

import baselines
from measuring import alone, header, row, seeds, timed

import dpedmodel as dm


def clauses(path):
    with path.open("rb") as file:
        return sum(line[:1] not in b"cp\n" for line in file)


def write(path, seed, parameters, options):
    return timed(dm.export, dm.generate("week", seed, **parameters), path, **options)[1]


def main(path, chosen):
    baselines.cpmpy_export(dm.generate("planted", n=10).to_dict(), path)
    dm.export(dm.generate("plain"), path)
    header("`day` as CNF", "median (ms)", "clauses", "over ours")
    days, medians = [dm.generate("day", seed) for seed in chosen], []
    for name, export in {
        "dpedmodel": dm.export,
        "CPMpy": lambda x, to: baselines.cpmpy_export(x.to_dict(), to),
    }.items():
        medians.append(median(timed(export, day, path)[1] for day in days))
        row(name, 1000 * medians[-1], f"{clauses(path):,}", medians[-1] / medians[0])
    header("`week` stretched to", "options", "clauses", "seconds", "peak MB")
    for n, options in ((10_000, {}), (3000, {"card": "seqcounter", "distance": "pairwise", "blocks": "off"})):
        seconds, peak = alone(write, path, chosen[0], {"n": n}, options)
        shown = ",".join(f"{key}={value}" for key, value in options.items()) or "defaults"
        row(f"{n:,}", shown, f"{clauses(path):,}", seconds, peak)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder, "model.cnf"), seeds(__doc__))
