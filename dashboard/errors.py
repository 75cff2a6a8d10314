"""The error for bad server settings, apart from them so that commands need not load those."""


class SettingsError(Exception):
    """The server cannot start as it is set up."""
