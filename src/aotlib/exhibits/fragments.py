"""A document's parts, one file a topic, and the result files that they read."""

import re
from collections.abc import Iterable
from pathlib import Path

RESULT_NAME = re.compile(r"""results\[\s*["']([\w./-]+)["']\s*\]""")


def fragments_in(folder: Path) -> list[Path]:
    """In the order of their names, which begin with a number."""
    return sorted(path for path in folder.glob("*.j2") if not path.name.startswith("."))


def results_read_by(templates: Iterable[Path]) -> list[str]:
    """Every file that is named in full, as in `results["validation/lags.json"]`."""
    texts = (template.read_text(encoding="utf-8", errors="replace") for template in templates)
    return sorted({file for text in texts for file in RESULT_NAME.findall(text)})
