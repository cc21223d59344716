"""The app's web server. It serves nothing from the disk, and no one but the holder of its key."""

import json
import os
import re
import secrets
import socketserver
import threading
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any
from urllib.parse import parse_qsl

from abr_edge.errors import InputError
from abr_edge.formats import limits
from abr_edge.review.app.desk import Desk
from abr_edge.review.html import as_html, as_json

HOST = "127.0.0.1"
_MOST_ANSWER_BYTES = 2**16
_HEADERS = {
    "Cache-Control": "no-store",  # or the browser would keep the recordings on its disk
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_BATCH = re.compile(r"batches/(\d{1,9})(.*)")


class Server(socketserver.ThreadingTCPServer):
    """Not http.server's own, which looks up this machine's name. `visited` is set by each use."""

    daemon_threads = True
    # On Windows this would let two programs share the port.
    allow_reuse_address = os.name != "nt"

    def __init__(self, port: int, desk: Desk) -> None:
        super().__init__((HOST, port), _Handler)
        self.desk, self.key = desk, secrets.token_urlsafe(24)
        self.host = f"{HOST}:{self.server_address[1]}"
        self.visited, self.quitting = threading.Event(), threading.Event()

    @property
    def address(self) -> str:
        return f"http://{self.host}/{self.key}/"


class _Handler(BaseHTTPRequestHandler):
    server: Server
    timeout = 60

    def handle(self) -> None:
        try:
            super().handle()
        except ConnectionError:  # the tab was closed
            self.close_connection = True

    def log_message(self, *_: Any, **__: Any) -> None:
        """An address holds the key, and may hold a patient's name."""

    def parse_request(self) -> bool:
        """Every request passes here, whatever its method and path."""
        if not super().parse_request():
            return False
        prefix, origin = f"/{self.server.key}/", f"http://{self.server.host}"
        if not (
            secrets.compare_digest(self.path[: len(prefix)].encode(), prefix.encode())
            and self.headers.get_all("Host") == [self.server.host]
            and self.headers.get_all("Origin", [origin]) == [origin]
        ):
            text = "This address is not that of the running app. Start abr-edge again to open it."
            self._send(HTTPStatus.FORBIDDEN, text, "text/plain")
            return False
        self._route, _, query = self.path.removeprefix(prefix).partition("?")
        self._query = dict(parse_qsl(query))
        self.server.visited.set()
        return True

    def do_GET(self) -> None:
        desk = self.server.desk
        if self._route == "progress":
            self._send(HTTPStatus.OK, json.dumps(desk.progress))
        elif self._route:
            self._send(HTTPStatus.NOT_FOUND, json.dumps("there is no such page"))
        else:
            with desk.lock:
                page = as_html(desk.data())
            self._send(HTTPStatus.OK, page, "text/html")

    def do_POST(self) -> None:
        try:
            with self.server.desk.lock:
                reply = self._act(self.server.desk)
        except InputError as error:
            self._send(HTTPStatus.BAD_REQUEST, json.dumps(str(error)))
        else:
            self._send(HTTPStatus.OK, reply)
        if self._route == "quit":
            self.server.quitting.set()

    def _act(self, desk: Desk) -> str:
        batch, name = _BATCH.fullmatch(self._route), self._query.get("name", "")
        number = int(batch[1]) if batch else 0
        match f"batch{batch[2]}" if batch else self._route:
            case "batches":
                return json.dumps(desk.open_batch())
            case "batch/room":
                return json.dumps(desk.has_room(number, name, _count(self._query.get("size"))))
            case "batch/file":
                if desk.has_room(number, name, _count(self.headers["Content-Length"])):
                    desk.add_file(number, name, self._body(limits.FILE_BYTES))
                return "null"
            case "batch/analyze":
                desk.analyze(number, _answers(self._body(_MOST_ANSWER_BYTES)))
            case "batch/remove":
                desk.remove(number)
            case "corrections":
                desk.set_corrections(name, self._body(limits.FILE_BYTES))
            case "quit":
                return "null"
            case _:
                raise InputError("there is no such action; load the page again")
        return as_json(desk.data())

    def _body(self, most_bytes: int) -> bytes:
        size = _count(self.headers.get("Content-Length", "0"))
        limits.check("the request", size, most_bytes, "bytes")
        if len(data := self.rfile.read(size)) != size:
            raise InputError("the file was cut short on its way; add it again")
        return data

    def _send(self, status: HTTPStatus, text: str, kind: str = "application/json") -> None:
        body = text.encode()
        self.send_response(status)
        described = {"Content-Type": f"{kind}; charset=utf-8", "Content-Length": str(len(body))}
        for name, value in (_HEADERS | described).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)


def _count(text: str | None) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", text or ""):
        raise InputError("the request states no size; load the page again")
    return int(text or 0)


def _answers(body: bytes) -> dict[str, str]:
    """From a form. Empty ones are left out."""
    pairs = parse_qsl(body.decode(errors="replace"))
    return {key: value.strip() for key, value in pairs if value.strip()}
