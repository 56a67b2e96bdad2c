"""Times one peer on one job. The job and the answer are JSON: see job.go."""

import functools
import itertools
import json
import math
import resource
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

Job = dict[str, Any]
# Simulates for a moment, and returns the interactions made and whether the population is silent.
Advance = Callable[[], tuple[int, bool]]

# The interactions in one call of a reaction simulator.
CHUNK = 20_000_000

# Approximate majority, over the states A, B, U = 0, 1, 2.
MAJORITY = {(0, 1): (2, 2), (0, 2): (0, 0), (1, 2): (1, 1)}


def start_counts(job: Job) -> list[int]:
    n, occupied = job["N"], job["Occupied"]
    if not job["Modulus"]:
        return [job["A"], n - job["A"], 0]
    counts = [(n + occupied - 1 - state) // occupied for state in range(occupied)]
    return counts + [0] * (job["Modulus"] - occupied)


def pair_table(job: Job) -> Any:
    import numpy as np

    pairs = np.indices((job["Modulus"] or 3,) * 2).transpose(1, 2, 0).copy()
    if job["Modulus"]:
        return (pairs + 1) % job["Modulus"]
    for (a, b), after in MAJORITY.items():
        pairs[a, b], pairs[b, a] = after, after[::-1]
    return pairs


def start_ppsim(ppsim: Any, job: Job) -> Advance:
    """Hands the simulator its table directly, where ppsim.Simulation would fill it in Python."""
    import numpy as np

    cython = job["Version"].startswith("0.")
    integer = np.int64 if cython else np.uint64
    kind = getattr(ppsim.simulator if cython else ppsim, "Simulator" + job["Method"])
    counts = np.array(start_counts(job), dtype=integer)
    table = pair_table(job).astype(integer)
    no_dice = np.zeros_like(table), np.zeros((0, 2), dtype=integer), np.zeros(0)
    if job["Version"] == "1.0.2" and job["Method"] == "MultiBatch":
        simulator = kind(counts, table, *no_dice, transition_order="symmetric", gillespie=False, seed=job["Seed"])
    else:
        idle = (table == np.indices(table.shape[:2]).transpose(1, 2, 0)).all(axis=-1).copy()
        last = [job["Seed"]] if cython else [False, job["Seed"]]
        simulator = kind(counts, table, idle, *no_dice, *last)

    # The end of a call cuts a batch short, so calls are long and the clock ends them.
    # But 1.0.2 makes batches of n/4 interactions, nearly all collisions, and is a hundred times faster when cut.
    call, calls = 250_000_000, 1
    if job["Version"] == "1.0.2" and job["Method"] == "MultiBatch":
        n = job["N"]
        call, calls = int(min(2.5 * len(counts) * math.sqrt(n / math.log(n)), n**0.7)), 1 + 300 // len(counts)

    def advance() -> tuple[int, bool]:
        before = simulator.t
        for _ in range(calls):
            simulator.run(simulator.t + call, 0.25)
            if getattr(simulator, "silent", False):
                return simulator.t - before, True
        return simulator.t - before, False

    return advance


def start_batss(batss: Any, job: Job) -> Advance:
    """At rate 2 in volume n, a unit of time is n interactions."""
    species = batss.species("A B U")
    reactions = [(species[a] + species[b] >> species[c] + species[d]).k(2) for (a, b), (c, d) in MAJORITY.items()]
    simulator = batss.Simulation(dict(zip(species, start_counts(job))), reactions, seed=job["Seed"]).simulator
    simulator.heuristic_gillespie_switching = ["clock", "proxy"].index(job["Method"])

    def advance() -> tuple[int, bool]:
        simulator.run(simulator.continuous_time + CHUNK / job["N"], 3600.0)
        return CHUNK, bool(simulator.silent)

    return advance


def reactions(job: Job) -> Iterator[tuple[tuple[int, int], tuple[int, int]]]:
    modulus = job["Modulus"]
    yield from () if modulus else MAJORITY.items()
    for a, b in itertools.combinations_with_replacement(range(modulus), 2):
        yield (a, b), ((a + 1) % modulus, (b + 1) % modulus)


def start_rebop(rebop: Any, job: Job) -> Advance:
    counts = {f"s{state}": count for state, count in enumerate(start_counts(job))}
    names = list(counts)
    network = rebop.Gillespie()
    for before, after in reactions(job):
        network.add_reaction(len(set(before)) / job["N"], [names[s] for s in before], [names[s] for s in after])
    seeds = iter(range(job["Seed"] << 32, sys.maxsize))
    # It visits every reaction at every step.
    chunk = 200 if job["Modulus"] else CHUNK

    def advance() -> tuple[int, bool]:
        end = network.run(counts, chunk / job["N"], 1, rng=next(seeds), sparse=job["Method"] == "sparse")
        counts.update({name: int(end[name][-1]) for name in names})
        return chunk, max(counts.values()) == job["N"]

    return advance


class Network:
    """A network from the rule text of reaction.go."""

    def __init__(self, text: str) -> None:
        self.counts: dict[str, int] = {}
        self.reactions: list[tuple[list[str], list[str], float]] = []
        self.volume = 1.0
        for line in text.split("; "):
            words = line.split()
            if words[0] == "volume":
                self.volume = float(words[-1])
            elif words[1] == "@initial":
                self.counts[words[0]] = int(words[-1])
            else:
                arrow = words.index("->")
                before, after = ([w for w in side if w not in ("+", "0")] for side in (words[:arrow], words[arrow + 1 : -2]))
                self.reactions.append((before, after, float(words[-1])))
                self.counts = dict.fromkeys(before + after, 0) | self.counts


def start_batss_network(batss: Any, job: Job) -> Advance:
    """Takes no repeated reactant and no birth from nothing, for which its convention has not been checked."""
    network = Network(job["Protocol"])
    species = {name: batss.Specie(name) for name in network.counts}

    def side(names: list[str]) -> Any:
        return batss.Expression([species[name] for name in names])

    reactions = [(side(before) >> side(after)).k(rate) for before, after, rate in network.reactions]
    start = {species[name]: count for name, count in network.counts.items()}
    simulator = batss.Simulation(start, reactions, volume=network.volume, seed=job["Seed"]).simulator
    simulator.heuristic_gillespie_switching = ["clock", "proxy"].index(job["Method"])

    def advance() -> tuple[int, bool]:
        simulator.run(job["MaxTime"], 3600.0)
        return 0, True  # it does not count the reactions

    return advance


def start_rebop_network(rebop: Any, job: Job) -> Advance:
    """rebop's rate is for each ordered choice of molecules, and it has no volume."""
    network, simulator = Network(job["Protocol"]), rebop.Gillespie()
    for before, after, rate in network.reactions:
        orders = math.prod(math.factorial(before.count(name)) for name in set(before))
        simulator.add_reaction(rate / orders / network.volume ** (len(before) - 1), before, after)

    def advance() -> tuple[int, bool]:
        simulator.run(network.counts, job["MaxTime"], 1, rng=job["Seed"], sparse=job["Method"] == "sparse")
        return 0, True

    return advance


def measure(start: Callable[[], Advance], job: Job) -> dict[str, Any]:
    """Runs until silence or the end of the stretch. A stretch follows a warm-up, in which a peer tunes itself."""
    clock = time.process_time
    began = clock()
    advance = start()
    ready, wall = clock(), time.perf_counter()
    made, silent, warm = 0, False, None
    while not silent:
        more, silent = advance()
        made += more
        now = clock()
        if warm and now - warm[1] >= job["Stretch"]:
            break
        if not warm and now - ready >= job["Stretch"] / 2:
            warm = made, now, time.perf_counter()
    skipped, since, wall = warm if warm and not silent else (0, ready, wall)
    return {
        "SetUp": ready - began,
        "Seconds": now - since,
        "Wall": time.perf_counter() - wall,
        "Interactions": made - skipped,
        "Whole": silent,
        "Peak": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024),
    }


def main() -> None:
    job = json.loads(sys.argv[1])
    starts = {"ppsim": start_ppsim, "batss": start_batss, "rebop": start_rebop}
    if "->" in job["Protocol"]:
        starts = {"batss": start_batss_network, "rebop": start_rebop_network}
    start = starts[job["Package"]]
    print(json.dumps(measure(functools.partial(start, __import__(job["Package"]), job), job)))


if __name__ == "__main__":
    main()
