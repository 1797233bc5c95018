"""The lines that ``--json`` prints."""

import json
import math
from typing import Any


def as_json(fields: dict[str, Any]) -> str:
    return json.dumps(_finite(fields))


def _finite(value: Any) -> Any:
    """JSON has no infinity."""
    if isinstance(value, dict):
        return {name: _finite(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
