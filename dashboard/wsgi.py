"""The WSGI entry point: `dashboard.wsgi:application`."""

from dashboard.app import create_app, create_manager
from dashboard.settings import load_settings

__all__ = ["application"]

application = create_app(create_manager(load_settings())).server
