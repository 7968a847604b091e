"""A web server on loopback that serves bytes, honours ranges, and misbehaves on request."""

import hashlib
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class _Handler(BaseHTTPRequestHandler):
    server_version, sys_version = "AmazonS3", ""

    def do_HEAD(self):
        self._answer()

    def do_GET(self):
        with suppress(ConnectionError):
            self.wfile.write(self._answer())

    def _answer(self):
        body, faults = self.server.files.get(self.path), self.server.faults.get(self.path)
        self.server.requests.append((self.command, self.path, self.headers.get("Range")))
        fault = faults.pop(0) if faults else None
        if body is None or isinstance(fault, int):
            self.send_error(fault or 404)
            return b""
        first, last = self.headers.get("Range", "bytes=0-").removeprefix("bytes=").split("-")
        piece = body[int(first) : int(last or len(body)) + 1]
        self.send_response(206 if last else 200)
        if last:
            self.send_header("Content-Range", f"bytes {first}-{int(first) + len(piece) - 1}/{len(body)}")
        self.send_header("Accept-Ranges", "bytes")
        self.send_header("Content-Length", str(len(piece)))
        self.send_header("ETag", f'"{hashlib.md5(body).hexdigest()}"')
        self.end_headers()
        return {"cut": piece[: len(piece) // 2], "garbled": piece[:-4] + b"oops"}.get(fault, piece)

    def log_message(self, *_):
        pass


@contextmanager
def serving(files):
    """`files` maps paths to bytes. `faults[path]` lists the next answers: a status, "cut" or "garbled"."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.files, server.faults, server.requests = files, {}, []
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
