"""The Dash app and its server: routes, callbacks and guards."""
