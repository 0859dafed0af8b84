"""A competitor's side of the protocol, in plain HTTP."""

import json
from urllib.error import HTTPError
from urllib.request import urlopen


def ask(url, content=None):
    """The status and the reply. `content` is posted as JSON, or as it is if it is bytes."""
    body = content if content is None or isinstance(content, bytes) else json.dumps(content).encode()
    try:
        response = urlopen(url, body, timeout=60)
    except HTTPError as refusal:
        response = refusal
    with response:
        text = response.read().decode()
        return response.status, json.loads(text) if "json" in response.headers["content-type"] else text


class Team:
    def __init__(self, url, token):
        self.url, self.token = url, token
        self.run = ask(f"{url}/runs/", {"api_token": token})[1]["token"]

    def evaluate(self, **changes):
        request = {"api_token": self.token, "run": self.run, "scenario": 0, "xs": [0, 900], "ys": [0, 0]}
        return ask(f"{self.url}/evaluate/", request | changes)
