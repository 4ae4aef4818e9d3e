"""The same search as a careful Qiskit user would write it.

One flag an edge, relative-phase Toffolis, comparison by XOR where the codes agree, Khattar and
Gidney's multi-controlled X with one clean ancilla, and the transpiler at level 3. Colors are coded
both by their place in the list and by their place in the whole palette, and the cheaper circuit
counts.
"""

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import StatePreparation
from qiskit.synthesis import synth_mcx_1_clean_kg24

import pl_listcolor as lc


def baseline(problem: lc.Problem) -> tuple[int, int]:
    """The wires and CNOTs of preparation and one iteration."""
    circuits = (
        _optimized(_search(problem, whole), seed) for whole in (False, True) for seed in range(3)
    )
    best = min(circuits, key=lambda circuit: circuit.count_ops()["cx"])
    return best.num_qubits, best.count_ops()["cx"]


def _optimized(circuit: QuantumCircuit, seed: int = 0) -> QuantumCircuit:
    return transpile(circuit, basis_gates=["u", "cx"], optimization_level=3, seed_transpiler=seed)


def _search(problem: lc.Problem, whole_palette: bool) -> QuantumCircuit:
    palette = sorted({color for colors in problem.lists.values() for color in colors})
    codes = {}
    registers = {}
    used = 0
    for v, colors in problem.lists.items():
        alphabet = palette if whole_palette else colors
        codes[v] = {color: alphabet.index(color) for color in colors}
        registers[v] = list(range(used, used := used + max((len(alphabet) - 1).bit_length(), 1)))
    flags = list(range(used, used + problem.graph.number_of_edges()))
    width = used + len(flags) + (len(flags) > 3)

    start = QuantumCircuit(width)
    for v, register in registers.items():
        amplitudes = np.isin(np.arange(2 ** len(register)), list(codes[v].values())).astype(float)
        local = QuantumCircuit(len(register))
        if amplitudes.all():
            local.h(local.qubits)
        else:
            local.append(StatePreparation(amplitudes, normalize=True), local.qubits)
        start.compose(_optimized(local), register, inplace=True)

    conflicts = QuantumCircuit(width)
    for flag, (u, v) in zip(flags, problem.graph.edges, strict=True):
        if whole_palette or codes[u] == codes[v]:
            conflicts.cx(registers[u], registers[v])
            _flip_on(conflicts, registers[v], 0, flag)
            conflicts.cx(registers[u], registers[v])
            continue
        for color in (color for color in codes[u] if color in codes[v]):
            pattern = codes[u][color] + (codes[v][color] << len(registers[u]))
            _flip_on(conflicts, registers[u] + registers[v], pattern, flag)

    circuit = start.compose(conflicts)
    _negate_zero(circuit, flags, width - 1)
    circuit = circuit.compose(conflicts.inverse()).compose(start.inverse())
    _negate_zero(circuit, list(range(used)), flags[0])
    return circuit.compose(start)


def _flip_on(circuit: QuantumCircuit, controls: list[int], pattern: int, flag: int) -> None:
    gate = {2: circuit.rccx, 3: circuit.rcccx}.get(
        len(controls), lambda *wires: circuit.mcx(controls, flag)
    )
    for step in range(2):
        for place, wire in enumerate(controls):
            if pattern & 1 << place == 0:
                circuit.x(wire)
        if step == 0:
            gate(*controls, flag)


def _negate_zero(circuit: QuantumCircuit, wires: list[int], clean: int) -> None:
    *controls, target = wires
    circuit.x(wires)
    circuit.h(target)
    if len(controls) > 2:
        circuit.compose(synth_mcx_1_clean_kg24(len(controls)), [*wires, clean], inplace=True)
    else:
        circuit.mcx(controls, target)
    circuit.h(target)
    circuit.x(wires)
