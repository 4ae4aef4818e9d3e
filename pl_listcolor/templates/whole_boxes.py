"""Warn where one of PennyLane's noise tools takes a template as a single gate.

``add_noise`` and ``insert`` open only PennyLane's own templates, and ``fold_global`` opens none.
They offer no hook, but each asks the operator for its name, so that is where the caller is looked
at. Should PennyLane's functions be renamed, only the warning is lost.
"""

import warnings
from types import FrameType

RECIPE = 'qml.decompose(circuit, gate_set={"CNOT", "RX", "RY", "RZ", "GlobalPhase"})'
# In PennyLane 0.45, ``fold_global`` lies within so many frames of the adjoint that it makes.
_FRAMES_TO_FOLDING = 8


def warn_if_left_whole(name: str, asker: FrameType) -> None:
    """Warn if ``asker``, the frame that asked a template for its name, belongs to a noise tool."""
    function = asker.f_code.co_name
    module = asker.f_globals.get("__name__", "")
    if function == "stop_at" and module.startswith("pennylane.noise"):
        harm = "adds no noise to the gates inside"
    elif function == "__init__" and module.endswith("op_math.adjoint") and _within_folding(asker):
        harm = "folds whole operations, and so misses any scale factor but an odd one for"
    else:
        return
    warnings.warn(f"PennyLane {harm} {name}. Apply {RECIPE} first", stacklevel=1)


def _within_folding(frame: FrameType | None) -> bool:
    for _ in range(_FRAMES_TO_FOLDING):
        if frame is None or frame.f_code.co_name == "fold_global":
            return frame is not None
        frame = frame.f_back
    return False
