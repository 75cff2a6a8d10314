"""`retrolink worker`: a Celery worker for the dashboard's jobs."""


def command() -> None:
    """Run the jobs of servers that share RETROLINK_REDIS_URL."""
    from dashboard.settings import load_settings
    from dashboard.web.app import create_app, create_manager

    manager = create_manager(load_settings())
    create_app(manager)
    manager.work()
