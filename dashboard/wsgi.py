"""The WSGI entry point: `dashboard.wsgi:application`."""

from dashboard.settings import load_settings
from dashboard.web.app import create_app, create_manager

__all__ = ["application"]

application = create_app(create_manager(load_settings())).server
