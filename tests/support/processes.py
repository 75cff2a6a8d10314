"""Real servers on loopback, each in a process group of its own that is ended afterwards."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil

RETROLINK = str(Path(sys.executable).with_name("retrolink"))
_CHROMIUMS = "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"
_UNUSED_FEATURES = (
    *("SpareRendererForSitePerProcess", "PreloadTopChromeWebUI", "InitialWebUI"),
    *("WebUIOmniboxPopup", "WebUIOmniboxAimPopup"),
)
# A test's pages are short-lived, so optimising their code or collecting early does not pay.
_V8_FLAGS = (
    *("--no-turbofan", "--no-maglev", "--no-flush-bytecode"),
    *("--min-semi-space-size=64", "--max-semi-space-size=64", "--initial-old-space-size=512"),
)


def program(*names):
    """A missing program is a failure, never a skip."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"], "/usr/sbin"])
    found = [shutil.which(name, path=path) for name in names]
    assert any(found), f"{names[0]} is not installed. `make test` installs it."
    return next(filter(None, found))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for(condition, seconds=60):
    """The limit only ends a hung test; it measures nothing."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {condition}"
        time.sleep(0.05)
    return value


def fetch(url, data=None, headers=None, timeout=90):
    """The status, body and headers, whatever the status."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with opener.open(
            urllib.request.Request(url, data, headers or {}), timeout=timeout
        ) as reply:
            return reply.status, reply.read(), reply.headers
    except urllib.error.HTTPError as error:
        with error:
            return error.code, error.read(), error.headers


def clean_environment(**settings):
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("RETROLINK_", "PYTHONPATH"))}
    given = {name: value for name, value in settings.items() if value is not None}
    return kept | {f"RETROLINK_{name.upper()}": str(value) for name, value in given.items()}


class Service:
    def __init__(self, command, folder, port=None, **settings):
        self.command, self.folder, self.port = [str(part) for part in command], folder, port
        self.url, self.environment = f"http://127.0.0.1:{port}", clean_environment(**settings)
        self.log = folder / f"{Path(self.command[0]).name}-{port}.log"

    def start(self):
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                self.command,
                cwd=self.folder,
                env=self.environment,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        if self.port:
            wait_for(self._listens)
        return self

    def _listens(self):
        assert self.process.poll() is None, self.log.read_text()
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port), 1):
            return True

    def family(self):
        """Every live process that this service started, orphans included."""
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError):
                if os.getsid(process.pid) == self.process.pid and process.status() != "zombie":
                    found.append(process)
        return found

    def generation(self, depth):
        """Under gunicorn: 1 is the workers, 2 their fork servers, and 3 the jobs."""
        members = [psutil.Process(self.process.pid)]
        for _ in range(depth):
            parents, members = members, []
            for parent in parents:
                with suppress(psutil.Error):
                    members += [child for child in parent.children() if child.status() != "zombie"]
        return members

    def kill(self):
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()


def dashboard(folder, command=(RETROLINK,), **settings):
    port = free_port()
    arguments = [*command, "serve", "--no-browser", "--port", port]
    # No view is deferred for a slow processor's sake, unless a test asks for that.
    usual = {"cache_dir": folder / "cache", "view_seconds": 60}
    return Service(arguments, folder, port, **usual | settings)


@contextmanager
def dashboard_without_errors(folder, **settings):
    """A running server whose log must hold no traceback at the end."""
    with dashboard(folder, **settings) as running:
        yield running
        assert "Traceback" not in running.log.read_text()


def awkward_dashboard(folder, *flags, **settings):
    """With an endless view, Windows' media types and Kubernetes' variables."""
    command = (sys.executable, Path(__file__).with_name("awkward_server.py"), *flags)
    return dashboard(folder, command, workers=1, **settings)


def redis(folder, tls=False):
    """Over TLS it has a certificate of its own for 127.0.0.1, which `trusting_url` names."""
    port, key, certificate = free_port(), folder / "redis.key", folder / "redis.crt"
    options = ["--port", 0 if tls else port, "--bind", "127.0.0.1", "--save", ""]
    if tls:
        request = "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test"
        made = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
        subprocess.run(
            [program("openssl"), *request.split(), *made], check=True, capture_output=True
        )
        options += ["--tls-port", port, "--tls-auth-clients", "no"]
        options += ["--tls-key-file", key, "--tls-cert-file", certificate]
    service = Service([program("redis-server"), *options], folder, port)
    service.trusting_url = f"rediss://127.0.0.1:{port}/0?ssl_ca_certs={certificate}"
    return service


@contextmanager
def chromium(webgl=False, beside=None, for_tests=False):
    """`beside` is a browser whose Playwright is already running. A benchmark needs V8 as it is."""
    from playwright.sync_api import sync_playwright

    flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    # These cost processor time in each new tab. Without WebGL, the orbits are drawn flat.
    in_software = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
    flags += in_software if webgl else ["--disable-gpu", "--disable-software-rasterizer"]
    flags += [f"--disable-features={','.join(_UNUSED_FEATURES)}"]
    flags += [f"--js-flags={' '.join(_V8_FLAGS)}"] * for_tests
    with ExitStack() as stack:
        kind = beside.browser_type if beside else stack.enter_context(sync_playwright()).chromium
        path = os.environ.get("CHROMIUM") or program(*_CHROMIUMS)
        yield stack.enter_context(kind.launch(executable_path=path, args=flags))
