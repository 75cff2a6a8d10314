"""The real command, among the faults of the machines that it may run on."""

import mimetypes
import os
import sys
import time
from pathlib import Path

# As in a Windows registry that an editor has changed.
for suffix in (".js", ".css", ".svg"):
    mimetypes.add_type("text/plain", suffix)
os.environ |= {
    "RETROLINK_PORT": "tcp://127.0.0.1:80",
    "RETROLINK_REDIS_SERVICE_HOST": "127.0.0.1",
    "RETROLINK_REDIS_PORT": "tcp://127.0.0.1:6379",
}


def endless(context):
    """Leaves a file with the scenario's name for as long as it works."""
    from engine.numerics.checkpoints import checkpoint

    marker = Path(f"{context.scenario.name}.working")
    marker.touch()
    try:
        while True:
            checkpoint()
            time.sleep(0.01)
    finally:
        marker.rename(marker.with_suffix(".stopped"))


if __name__ == "__main__":
    if sys.argv[1] == "--without-gunicorn":
        del sys.argv[1]
        sys.modules["gunicorn"] = None
    from dashboard.cli import main
    from dashboard.components.view import Page, Tab, View
    from dashboard.web.navigation import PAGES

    PAGES["Endless"] = Page("Endless", (Tab("all", "All", (View("endless", "", "", endless),)),))
    main()
