"""Every form of the circuit against the definition, drawing by drawing, on seeded small problems.

`make check-circuits` runs thousands of them: ``python -m tests.every_form FIRST LAST``. The tests
run the first few.

An iteration with a generic phase in the oracle and another in the diffusion leaves each drawing an
amplitude that shows its chance under A and whether the oracle marked it. So equal amplitudes mean
that the marks equal "proper" on every drawing that A can produce, also where the oracle stands
inside A† O A and has no template of its own.
"""

import cmath
import math
import multiprocessing
import random
import sys
from itertools import compress

import networkx as nx

import pl_listcolor as lc
from pl_listcolor.problem import obstruction
from pl_listcolor.synthesis.circuit import Gate, around, flatten
from pl_listcolor.templates.base import angle_sources
from pl_listcolor.templates.parameters import plain_weights
from tests.guided import drawings
from tests.helpers import proper, random_constraints
from tests.sparse import SparseState

MOST_CANDIDATES = 6000
STRATEGIES = ("gates", "qubits", "clifford_t")


def random_case(seed):
    """A problem, its layout's arguments and weights. Dense graphs with fixed vertices often get
    stuck.
    """
    rng = random.Random(seed)
    colors = rng.choice([2, 3, 3, 4, 4, 4, 5, 8])
    graph = nx.gnp_random_graph(rng.randint(3, 9), rng.uniform(0.4, 0.9), seed=seed)
    uneven, size, lists = rng.random() < 0.5, 1, {}
    for v in graph:
        lists[v] = (
            rng.sample(range(colors + 1), rng.randint(2, colors)) if uneven else list(range(colors))
        )
        if rng.random() < 0.2 or size * len(lists[v]) > MOST_CANDIDATES:
            lists[v] = [rng.choice(lists[v])]
        size *= len(lists[v])
    order = rng.sample(list(graph), len(graph))
    own = {
        v: [u for u in order[:i] if u in graph[v] and rng.random() < 0.8]
        for i, v in enumerate(order)
    }
    arguments = {"parents": rng.choice([0, 1, 2, 3, "all", "all", "all", own, own])}
    if rng.random() < 0.25:
        arguments["costs"] = {
            v: {c: rng.randrange(4) for c in lists[v]} for v in graph if rng.random() < 0.7
        }
        arguments["below"] = rng.randrange(2 * len(graph))
    weights = {}
    if rng.random() < 0.3:
        weights = {
            v: [rng.choice([0, 0, 1, 2.5]) for _ in lists[v]] for v in graph if rng.random() < 0.5
        }
    arguments["coins"] = not weights and rng.random() < 0.35
    if arguments["parents"] and rng.random() < 0.35:
        children = {u: [v for v in own if u in own[v]] for u in own}
        arguments["lookahead"] = children if arguments["parents"] is own else True
    return (
        lc.Problem(graph, lists),
        arguments,
        {v: vector for v, vector in weights.items() if any(vector)},
    )


def forms(problem, arguments):
    """The layout of each strategy with no bound on the width, and each that any ``max_wires`` leads
    to.
    """
    if (
        not arguments["parents"]
        and not arguments.get("coins")
        and max(map(len, problem.lists.values())) <= 4
    ):
        yield lc.Layout(problem, "paper", **arguments)
    for strategy in STRATEGIES:
        yield lc.Layout(problem, strategy, **arguments)
        most = 10_000
        while strategy != "qubits" and most >= 0:
            try:
                layout = lc.Layout(problem, strategy, max_wires=most, **arguments)
            except lc.LimitError:
                break
            assert len(layout.wires) <= most
            yield layout
            most = len(layout.wires) - 1


def expected(layout, arguments, weights, phases):
    """``{colors in vertex order: amplitude}`` after (oracle, diffusion) pairs, from the defining
    formulas.
    """
    costs, start, marked = arguments.get("costs", {}), {}, set()
    for coloring, chance in drawings(layout, weights):
        colors = tuple(coloring[v] for v in layout.problem.lists)
        start[colors] = math.sqrt(chance)
        total = sum(row[coloring[v]] for v, row in costs.items())
        if proper(layout.problem, coloring) and total < arguments.get("below", 1):
            marked.add(colors)
    state = start
    for mark, reflect in phases:
        state = {c: a * cmath.exp(1j * mark * (c in marked)) for c, a in state.items()}
        push = (1 - cmath.exp(1j * reflect)) * sum(start[c] * a for c, a in state.items())
        state = {c: push * start[c] - a for c, a in state.items()}
    return state


def distance(found, wanted):
    return max(abs(found.get(colors, 0) - wanted.get(colors, 0)) for colors in {*found, *wanted})


def check(problem, arguments, weights, phases=(0.7, -1.1), controls=()):
    """Run each form as a whole search applies the gates, and as the separate templates do.

    ``controls`` are the values of wires that control the oracle and the diffusion. Return the
    number of circuits that were run.
    """
    wanted = None
    seen = set()
    for layout in forms(problem, arguments):
        wanted = wanted or expected(layout, arguments, weights, [phases] if all(controls) else [])
        circuits = layout.circuits
        angles = angle_sources(layout, plain_weights(problem, weights))
        flags = range(len(layout.wires), len(layout.wires) + len(controls))
        setting = [Gate("PauliX", (flag,)) for flag in compress(flags, controls)]
        start = circuits.preparation(angles)
        whole = circuits.in_order(start, circuits.iteration(angles, layout.limit, *phases, flags))
        oracle = circuits.marking(phases[0], layout.limit, flags)
        apart = start + oracle + circuits.diffusion(angles, phases[1], flags)
        for items in (whole, apart):
            gates = [
                gate._replace(angle=gate.angle and float(gate.angle))
                for gate in flatten(around(setting, items))
            ]
            if tuple(gates) not in seen:
                seen.add(tuple(gates))
                found = SparseState(flags.stop).run(gates).by_coloring(layout)
                form = f"{layout.strategy} with max_wires={layout.max_wires}"
                assert distance(found, wanted) < 1e-8, form
    return len(seen)


def check_seed(seed):
    """Check one problem. Every other has controls, and two in five have constraints."""
    phases = (math.pi, math.pi) if seed % 3 == 0 else (0.7, -1.1)
    rng = random.Random(seed)
    controls = [rng.random() < 0.8 for _ in range(rng.randint(1, 4))] if seed % 2 else []
    problem, arguments, weights = random_case(seed)
    if seed % 5 < 2:
        constrained = problem.with_constraints(*random_constraints(problem, rng))
        problem = problem if obstruction(constrained) else constrained
    return check(problem, arguments, weights, phases, controls)


def _reported(seed):
    try:
        return check_seed(seed)
    except AssertionError as error:
        print(f"seed {seed} fails: {error}", flush=True)
        return None


if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool() as pool:
        counts = pool.map(_reported, range(*map(int, sys.argv[1:])), 10)
    print(
        f"{len(counts):,} problems, {sum(filter(None, counts)):,} circuits, {counts.count(None)} "
        "failed"
    )
    sys.exit(None in counts)
