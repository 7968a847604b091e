"""A web server on loopback that serves bytes, honours ranges, and misbehaves on request."""

import hashlib
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

ERROR_PAGE = b"<!DOCTYPE html>\n<html><body><h1>Sign in to use this network</h1></body></html>\n"


class _Handler(BaseHTTPRequestHandler):
    sys_version = ""

    def version_string(self):
        return self.server.software

    def do_HEAD(self):
        self._answer()

    def do_GET(self):
        with suppress(ConnectionError):
            body = self._answer()
            self.server.sent_bytes[self.path] = self.server.sent_bytes.get(self.path, 0) + len(body)
            self.wfile.write(body)

    def _answer(self):
        body, faults = self.server.files.get(self.path), self.server.faults.get(self.path)
        self.server.requests.append((self.command, self.path, self.headers.get("Range")))
        fault = faults.pop(0) if faults else None
        if fault == "silent":
            self.server.is_closing.wait(30)
            return b""
        if body is None or isinstance(fault, int):
            self.send_error(fault or 404)
            return b""
        if isinstance(body, str):
            self.send_response(302)
            self.send_header("Location", body)
            self.end_headers()
            return b""
        body = ERROR_PAGE if fault == "page" else body
        span = self.headers.get("Range") if self.server.has_ranges and fault != "page" else None
        first, last = (span or "bytes=0-").removeprefix("bytes=").split("-")
        piece = body[int(first) : int(last or len(body)) + 1]
        self.send_response(206 if span else 200)
        if span:
            self.send_header("Content-Range", f"bytes {first}-{int(first) + len(piece) - 1}/{len(body)}")
        if self.server.has_ranges:
            self.send_header("Accept-Ranges", "bytes")
            self.send_header("Content-Length", str(len(piece)))
            self.send_header("ETag", f'"{hashlib.md5(body).hexdigest()}"')
        self.end_headers()
        return {"cut": piece[: len(piece) // 2], "garbled": piece[:-4] + b"oops"}.get(fault, piece)

    def log_message(self, *_):
        pass


@contextmanager
def serving(files):
    """`files` maps paths to bytes, or to the address of a redirect.

    `faults[path]` lists the next answers: a status, "cut", "garbled", "page" or "silent". Without `has_ranges`
    the server is as plain as can be: it sends whole files, with no length and no tag.
    """
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.files, server.faults, server.requests, server.sent_bytes = files, {}, [], {}
        server.has_ranges, server.software, server.is_closing = True, "AmazonS3", threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.is_closing.set()
            server.shutdown()
