"""One browser tab, used as a planner would use it."""

from pathlib import Path

from playwright.sync_api import expect

from engine.scenario.urls import from_query

expect.set_options(timeout=60_000)

SCRIPTS = """new URL(".", document.querySelector('script[type="module"]').src).href"""
_PLOT = "document.querySelector(`#${id} .js-plotly-plot`)"
_ASK_FOR_ONLY = """{
    const send = fetch;
    window.fetch = (address, request) => {
        const wanted = /views=([^;]*)/.exec(document.cookie)?.[1].split("|");
        if (!wanted || !`${address}`.endsWith("_answer")) return send(address, request);
        const question = JSON.parse(request.body);
        const isWanted = ([view]) =>
            wanted.includes(view) || (view === "headline" && question.urgency === "in_sight");
        const views = Object.fromEntries(Object.entries(question.views).filter(isWanted));
        const body = JSON.stringify({...question, views});
        return send(address, {...request, body});
    };
}"""


class Tab:
    def __init__(self, browser, base_url, width=1440, height=900, **options):
        self.base_url, self.problems, self._network = base_url, [], None
        self.context = browser.new_context(viewport={"width": width, "height": height}, **options)
        self.context.grant_permissions(["clipboard-read", "clipboard-write"])
        self.context.add_init_script(_ASK_FOR_ONLY)
        self.page = self.context.new_page()
        self.page.set_default_timeout(60_000)
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        # The page's security policy turns any request to another host into an error here.
        self.page.on("console", self._check_console)

    def _check_console(self, message):
        # The browser asks for that icon on the plain page where a spare tab waits.
        if message.type == "error" and not message.location["url"].endswith("/favicon.ico"):
            self.problems.append(message.text)

    def cleared(self):
        """Ready for another test, with nothing left of this one but the compiled scripts."""
        self.page.unroute_all()
        self.context.set_offline(False)
        if self._network:
            self.slow_down(0)._network.detach()
            self._network = None
        self.page.goto(f"{self.base_url}/healthz")
        self.page.evaluate("localStorage.clear(), sessionStorage.clear()")
        self.problems.clear()
        return self

    def forgive_failed_requests(self):
        signs = ("Failed to load resource", "did not respond", "Callback error updating")
        self.problems[:] = [one for one in self.problems if not any(s in one for s in signs)]

    def draw_only(self, views):
        """The other views would take most of a test's time. None draws them all.

        The link's rows of the verdict are always drawn, and the mission's if "headline" is named.
        """
        self.context.clear_cookies()
        if views is not None:
            cookie = {
                "name": "views",
                "value": "|".join(views) or "none",
                "url": self.base_url,
            }
            self.context.add_cookies([cookie])
        return self

    def settle(self, name=None):
        on_page = f'[data-page="{name}"]' if name else ""
        self.page.wait_for_selector(f'body[data-state="ready"]{on_page}')
        return self

    def open(self, path):
        self.page.goto(path if "://" in path else self.base_url + path)
        return self.settle()

    def go(self, name, tab=None):
        self.page.get_by_role("link", name=name, exact=True).click()
        return self.settle(name).show(tab) if tab else self.settle(name)

    def show(self, tab):
        self.page.locator(f'[data-tab="{tab}"]:visible').click()
        return self.settle()

    def fold(self, name):
        self.page.locator(f'[data-fold="{name}"]').click()
        return self.settle()

    def example(self, name, how="Load it whole"):
        return self.press("Examples…").press(f"{how}: {name}")

    def field(self, key):
        """The start has a second field beside the span, which is taken while it is in view."""
        fields = self.page.locator(f'[name="{key}"]')
        if key == "contacts.start_utc":
            return fields.last if fields.last.is_visible() else fields.first
        return fields

    def note(self, key):
        return self.text(f'[data-key="{key}"] .note')

    def set(self, key, value):
        field = self.field(key)
        for section in field.locator("xpath=ancestor::details").all():
            if section.get_attribute("open") is None:
                section.locator("> summary").click()
        if isinstance(value, bool):
            field.set_checked(value)
        elif field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(value)
        else:
            field.fill(str(value))
            field.press("Enter")
        return self.settle()

    def type(self, key, value):
        """As most people do it: with no Enter, so that the field still has the focus."""
        self.field(key).fill(str(value))
        return self

    def slow_down(self, latency_ms):
        self._network = self._network or self.context.new_cdp_session(self.page)
        limits = {"offline": False, "downloadThroughput": -1, "uploadThroughput": -1}
        self._network.send("Network.emulateNetworkConditions", limits | {"latency": latency_ms})
        return self

    def button(self, label):
        return self.page.get_by_role("button", name=label).first

    def scenario(self):
        return from_query(self.settle().page.url)

    def double_click(self, x, y, pause_ms):
        self.page.mouse.move(x, y, steps=2)
        self.page.wait_for_timeout(200)
        for count in (1, 2):
            self.page.mouse.down(click_count=count)
            self.page.mouse.up(click_count=count)
            self.page.wait_for_timeout(pause_ms)
        return self.settle()

    def drag(self, view, start, stop):
        self.page.mouse.move(*self.point(view, start))
        self.page.mouse.down()
        self.page.mouse.move(*self.point(view, stop), steps=4)
        self.page.mouse.up()
        return self

    def upload(self, paths):
        self.page.set_input_files("#elements-file", paths)
        return self.settle()

    def press(self, label):
        self.button(label).click()
        return self.settle()

    def text(self, selector):
        return " ".join(self.page.locator(selector).text_content().split())

    def marks(self, group="#link-verdict"):
        """The mark of each row of the table of requirements."""
        return "".join(self.page.locator(f"{group} .mark").all_text_contents())

    def job(self, kind):
        return self.page.locator(f'[data-job="{kind}"]')

    def run(self, kind, ending="done"):
        self.settle().job(kind).locator(".run").click()
        expect(self.job(kind)).not_to_have_attribute("data-state", "running")
        assert self.job(kind).get_attribute("data-state") == ending, self.job(kind).text_content()
        return self

    def traces(self, view):
        """The plotted numbers, by the name that each trace was given."""
        found = self.page.evaluate(f"id => {_PLOT}.data", view)
        return {trace.get("meta", {}).get("name", trace.get("name")): trace for trace in found}

    def x_range(self, view):
        return self.page.evaluate(f"id => {_PLOT}.layout.xaxis.range", view)

    def point(self, view, x, y=None):
        """Where a value lies on the screen, by Plotly's private axes and not the page's sums."""
        # To the middle, clear of the bars that stick to the top.
        self.page.locator(f"#{view}").evaluate("view => view.scrollIntoView({block: 'center'})")
        return self.page.evaluate(
            f"""([id, x, y]) => {{
                const plot = {_PLOT}, box = plot.getBoundingClientRect();
                const {{xaxis, yaxis}} = plot._fullLayout;
                const down = y === null ? yaxis._length / 2 : yaxis.d2p(y);
                return [box.left + xaxis._offset + xaxis.d2p(x), box.top + yaxis._offset + down];
            }}""",
            [view, x, y],
        )

    def click(self, view, x, y=None):
        with self.page.expect_request("**/_answer"):
            self.page.mouse.move(*self.point(view, x, y), steps=2)
            # Plotly throttles hovering, and a click acts on the last point hovered.
            self.page.wait_for_timeout(200)
            self.page.wait_for_selector(f"#{view} .hoverlayer > g")
            self.page.mouse.down()
            self.page.mouse.up()
        return self.settle()

    def download(self, button):
        with self.page.expect_download() as pending:
            button.click()
        return Path(pending.value.path()).read_bytes()

    def export(self, view, kind):
        return self.download(self.page.locator(f'.card:has(#{view}) [data-export="{kind}"]'))

    def copied_url(self):
        self.page.click("#copy-link")
        expect(self.page.locator("#copy-link")).to_have_text("Copied")
        return self.page.evaluate("navigator.clipboard.readText()")
