"""The requests that the page makes, without a browser."""

import http.client
import json
import secrets
import time
from urllib.parse import urlencode, urlsplit

from tests.support.processes import fetch, wait_for

_JSON = {"Content-Type": "application/json"}


def asking(url, page, query, views=(), status=True, timeout=90, shown=(), **more):
    """The connection on which a question has been sent. `shown` has the keys of views held."""
    question = {"query": query, "page": page, "with_status": status, **more}
    address = urlsplit(url)
    connection = http.client.HTTPConnection(address.netloc, timeout=timeout)
    body = json.dumps(question | {"views": dict.fromkeys(views, "") | dict(shown)})
    connection.request("POST", f"{address.path}/_answer", body, _JSON)
    return connection


def answer_on(connection):
    reply = connection.getresponse()
    body = reply.read()
    connection.close()
    assert reply.status == 200, (reply.status, body)
    *parts, end = map(json.loads, body.splitlines())
    assert end == {"end": True}
    status = next((part["status"] for part in parts if "status" in part), None)
    return {"status": status, "views": {p["view"]: p["content"] for p in parts if "view" in p}}


def edit(*arguments, **options):
    return answer_on(asking(*arguments, **options))


def in_answer_order(views):
    """For views that have all changed. A verdict that is asked for first comes third."""
    names = list(views)
    return [*names[1:3], names[0], *names[3:]] if names[:1] == ["headline"] else names


class Job:
    def __init__(self, url, query, kind="monte-carlo", page="Overview", **more):
        self.url, self.kind, self.progress, self.outcome = url, kind, {}, None
        self.order = {
            "id": secrets.token_hex(16),
            "kind": kind,
            "page": page,
            "query": query,
        } | more
        self.send_order()

    def send_order(self, **changes):
        reply = self._call(self.order | changes)
        self.handles, self.outcome = {name: reply[name] for name in ("cacheKey", "job")}, None
        return self

    def _call(self, data, **query):
        body = {
            "output": f"{self.kind}-outcome.data",
            "outputs": {"id": f"{self.kind}-outcome", "property": "data"},
            "inputs": [{"id": f"{self.kind}-order", "property": "data", "value": data}],
            "changedPropIds": [f"{self.kind}-order.data"],
        }
        address = f"{self.url}/_dash-update-component?{urlencode(query)}"
        status, reply, _ = fetch(address, json.dumps(body).encode(), _JSON)
        assert status == 200, (status, reply)
        return json.loads(reply)

    def poll(self):
        """The outcome, once there is one."""
        if self.outcome is None:
            reply = self._call(None, **self.handles)
            self.progress = reply["progress"][f"{self.kind}-progress.data"]
            if end := reply.get("response", {}).get(f"{self.kind}-outcome", {}).get("data"):
                assert end["id"] == self.order["id"]
                self.outcome = end["outcome"]
        return self.outcome

    def running(self):
        wait_for(lambda: self.poll() or self.progress.get("share"))
        assert self.outcome is None, self.outcome
        return self

    def end(self, seconds=90):
        return wait_for(lambda: self.poll() or time.sleep(0.15), seconds)

    def cancel(self):
        return fetch(f"{self.url}/_cancel", self.order["id"].encode())[0]
