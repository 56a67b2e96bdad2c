"""Times graph-tool's voter model on a random regular graph. The job and the answer are JSON: see job.go."""

import importlib
import json
import resource
import sys
import time
from typing import Any

STEPS_PER_CALL = 1_000_000


def measure(job: dict[str, Any]) -> dict[str, Any]:
    core, generation, dynamics = (importlib.import_module("graph_tool" + part) for part in ("", ".generation", ".dynamics"))
    core.seed_rng(job["Seed"])
    began = time.process_time()
    degree = int(job["Graph"].removeprefix("regular:"))
    graph = generation.random_graph(job["N"], lambda: degree, directed=False)
    opinions = graph.new_vertex_property("int32_t", vals=[node % 2 for node in range(job["N"])])
    state = dynamics.VoterState(graph, q=2, s=opinions)
    ready, wall, made = time.process_time(), time.perf_counter(), 0
    while time.process_time() - ready < job["Stretch"]:
        state.iterate_async(STEPS_PER_CALL)
        made += STEPS_PER_CALL
    return {
        "SetUp": ready - began,
        "Seconds": time.process_time() - ready,
        "Wall": time.perf_counter() - wall,
        "Interactions": made,
        "Peak": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024,
    }


if __name__ == "__main__":
    print(json.dumps(measure(json.loads(sys.argv[1]))))
