"""Puts the Dash app together. Dash keeps pages in globals, so a process has one app."""

from functools import partial

import dash
import plotly
from dash import Dash, html

import engine
from dashboard.components.assets import STYLE_SHEETS, assets_digest, page_modules
from dashboard.components.field_search import field_labels, fields_elsewhere, search_words
from dashboard.components.form import form_sections
from dashboard.components.layout import page_layout
from dashboard.components.start_from import start_from_html
from dashboard.components.templates import render
from dashboard.components.view import Page
from dashboard.errors import SettingsError
from dashboard.jobs.local_manager import LocalManager
from dashboard.jobs.manager import RegistryManager
from dashboard.jobs.registry import Registry
from dashboard.jobs.store import StoreError
from dashboard.settings import Settings
from dashboard.web.answers import answers
from dashboard.web.api import api
from dashboard.web.callbacks import register_callbacks, script_components
from dashboard.web.guards import guard, under_prefix
from dashboard.web.job_routes import job_routes
from dashboard.web.job_work import YIELDS_S, vet
from dashboard.web.navigation import PAGES, PAGES_BY_PATH
from dashboard.web.orbit_routes import orbit_routes
from dashboard.web.static_files import static_files
from dashboard.web.transfers import transfers
from engine.scenario.presets import PAPER
from engine.scenario.typed_text import spec_of
from engine.scenario.urls import query_of


def create_manager(settings: Settings) -> RegistryManager:
    """Return the job manager: Celery's if a Redis URL is set, and otherwise the local one.

    Raises SettingsError if Redis is asked for and Celery is not installed.
    """
    if not settings.redis_url:
        manager = LocalManager(Registry(settings), partial(vet, settings))
        # Celery hands out jobs in the order of their arrival, so only this queue can be reordered.
        manager.yields_s = YIELDS_S
        return manager
    try:
        from dashboard.jobs.celery_manager import ClusterManager
    except ImportError:
        raise SettingsError(
            "RETROLINK_REDIS_URL needs Celery. Install Retrolink with its [celery] extra."
        ) from None
    return ClusterManager(Registry(settings), partial(vet, settings))


def _secret(manager: RegistryManager) -> str:
    """Return the server's secret key.

    The store's key is fetched even if one is configured, which proves at the start that the store
    can be used. Raises SettingsError if it cannot.
    """
    settings = manager.registry.settings
    cause: object = None
    # There are two attempts, since one that finds a damaged cache fails but also clears it.
    for _ in range(2):
        try:
            kept = manager.registry.shared_secret()
        except StoreError as error:
            cause = error
        else:
            return settings.secret_key or kept
    name = "RETROLINK_REDIS_URL" if settings.redis_url else "RETROLINK_CACHE_DIR"
    raise SettingsError(f"{name}: the job store cannot be used. {cause}")


def create_app(manager: RegistryManager) -> Dash:
    """Return the Dash app.

    First the shell is rendered, which holds the header and the form. Next the pages and callbacks
    are registered. Finally the Flask server gets its routes and guards.
    """
    prefix = manager.registry.settings.path_prefix
    shell = render(
        "shell",
        prefix=prefix,
        assets=f"{prefix}_assets/{assets_digest()}/",
        style_sheets=STYLE_SHEETS,
        modules=page_modules(),
        papers_query=query_of(PAPER.changes().items()),
        version=engine.__version__,
        plotly_version=plotly.__version__,
        pages=PAGES.values(),
        start_from=start_from_html(),
        sections=form_sections(),
        spec_of=spec_of,
        search_words=search_words,
        labels=field_labels(),
        elsewhere=fields_elsewhere(PAGES.values()),
    )
    app = Dash(
        "dashboard",
        title="Retrolink",
        update_title="",
        use_pages=True,
        pages_folder="",
        include_pages_meta=False,
        include_assets_files=False,
        index_string=shell,
        requests_pathname_prefix=prefix,
        routes_pathname_prefix="/",
        suppress_callback_exceptions=True,
        compress=True,
        background_callback_manager=manager,
        shared_storage=None,
        enable_mcp=False,
    )
    for path, page in PAGES_BY_PATH.items():
        title = f"{page.name} · Retrolink"
        dash.register_page(path[1:] or "overview", path, title=title, layout=page_layout(page))
    lost = Page("Lost", (), judges_design_range=False)
    dash.register_page("not_found_404", title="Retrolink", layout=page_layout(lost))
    app.layout = html.Div([*script_components(), dash.page_container])
    register_callbacks(app)

    server = app.server
    server.secret_key = _secret(manager)
    server.json.sort_keys = False
    server.extensions["registry"] = manager.registry
    server.register_blueprint(answers)
    server.register_blueprint(api)
    server.register_blueprint(job_routes)
    server.register_blueprint(orbit_routes)
    server.register_blueprint(static_files)
    server.register_blueprint(transfers)
    guard(app, PAGES_BY_PATH)
    server.wsgi_app = under_prefix(server.wsgi_app, prefix)
    return app
