"""Tell when a ColumnTransformer is about to run a step. Nothing else looks at the call stack.

A ColumnTransformer hands a single column over as a Series, demands a table back, and gives a
step no sign of that. Anywhere else a Series must stay a Series. It does clone each step first, so
the clone can be marked.
"""

import inspect
from typing import Any


def is_cloned_to_end_a_branch(step: Any) -> bool:
    """Tell whether a ColumnTransformer is cloning `step`, as the last of one of its branches."""
    frame = inspect.currentframe()
    while frame is not None:
        module = frame.f_globals.get("__name__", "")
        if not module.startswith(("skmse", "sklearn")):
            break
        if module.startswith("sklearn.compose"):
            branches = getattr(frame.f_locals.get("self"), "transformers", ())
            if any(_last_step(branch) is step for _, branch, _ in branches):
                return True
        frame = frame.f_back
    return False


def _last_step(branch: Any) -> Any:
    while hasattr(branch, "steps"):
        branch = branch.steps[-1][1]
    return branch
