"""Asks a scope that a test has started."""

import json
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit


def ask(url, path, body=None, **headers):
    """The status, the body and the headers."""
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    if isinstance(body, dict):
        body, headers = json.dumps(body), {"Content-Type": "application/json"} | headers
    with closing(HTTPConnection(urlsplit(url).netloc, timeout=60)) as connection:
        connection.request("GET" if body is None else "POST", path, body, headers)
        response = connection.getresponse()
        return response.status, response.read(), response.headers


def read(url, path="/state", body=None):
    status, data, _ = ask(url, path, body)
    assert status == 200, data
    return json.loads(data)
