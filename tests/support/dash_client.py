"""The requests that the page makes, without a browser."""

import json
import time
from urllib.parse import urlencode

from tests.support.processes import fetch, wait_for


def call(url, store_in, store_out, data, **query):
    body = {
        "output": f"{store_out}.{'id' if store_in == store_out else 'data'}",
        "outputs": {"id": store_out, "property": "id" if store_in == store_out else "data"},
        "inputs": [{"id": store_in, "property": "data", "value": data}],
        "changedPropIds": [f"{store_in}.data"],
    }
    address = f"{url}/_dash-update-component?{urlencode(query)}"
    status, reply, _ = fetch(
        address, json.dumps(body).encode(), {"Content-Type": "application/json"}
    )
    assert status in (200, 204), (status, reply)
    return json.loads(reply) if reply else {}


def edit(url, page, query, views=(), status=True):
    question = {"query": query, "page": page, "with_status": status}
    body = json.dumps(question | {"views": dict.fromkeys(views, "")}).encode()
    code, reply, _ = fetch(f"{url}/_answer", body, {"Content-Type": "application/json"})
    assert code == 200, (code, reply)
    *parts, end = map(json.loads, reply.splitlines())
    assert end == {"end": True}
    views = {part["view"]: part["content"] for part in parts if "view" in part}
    return {key: value for part in parts for key, value in part.items()} | {"views": views}


class Job:
    def __init__(self, url, query, kind="monte-carlo", page="Overview"):
        self.url, self.kind, self.progress, self.outcome = url, kind, {}, None
        reply = self._call({"kind": kind, "page": page, "query": query})
        self.handles = {name: reply[name] for name in ("cacheKey", "job")}

    def _call(self, data, **query):
        return call(self.url, f"{self.kind}-order", f"{self.kind}-outcome", data, **query)

    def poll(self):
        """The outcome, once there is one."""
        if self.outcome is None:
            reply = self._call(None, **self.handles)
            assert reply, "the job vanished without an outcome"
            self.progress = reply["progress"][f"{self.kind}-progress.data"]
            self.outcome = reply.get("response", {}).get(f"{self.kind}-outcome", {}).get("data")
        return self.outcome

    def running(self):
        wait_for(lambda: self.poll() or self.progress.get("share"))
        assert self.outcome is None, self.outcome
        return self

    def end(self, seconds=90):
        return wait_for(lambda: self.poll() or time.sleep(0.15), seconds)

    def cancel(self):
        store = f"{self.kind}-cancel"
        call(self.url, store, store, 1, cancelJob=self.handles["job"])
