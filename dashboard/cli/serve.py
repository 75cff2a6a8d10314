"""`retrolink serve`: the dashboard's web server."""

from typing import Annotated

import typer


def command(
    host: Annotated[
        str | None, typer.Option(help="The address to listen on. [default: 127.0.0.1]")
    ] = None,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="The port to listen on. [default: 8050]")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, max=256, help="The number of web processes. [default: 2]")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Open no browser.")] = False,
) -> None:
    """Run the dashboard. RETROLINK_* variables hold its other settings."""
    from dashboard.settings import load_settings
    from dashboard.web.server import serve

    options = {"host": host, "port": port, "workers": workers}
    serve(load_settings(**{k: v for k, v in options.items() if v is not None}), not no_browser)
