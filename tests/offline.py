"""Fixtures that keep every test on this machine, and away from the user's own cache."""

import ipaddress
import socket
import sys

import pytest

_attempts = []


def is_loopback(host):
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def refuse_other_hosts(event, arguments):
    """An audit hook. Python calls it before it looks up a name for a web request, or opens a connection."""
    if event == "socket.getaddrinfo":
        host = arguments[0]
        is_allowed = not host or host == socket.gethostname() or is_loopback(host)
    elif event == "socket.connect" and arguments[0].type == socket.SOCK_STREAM:
        host = arguments[1][0] if isinstance(arguments[1], tuple) else None
        is_allowed = host is None or is_loopback(host)
    else:
        return
    if not is_allowed:
        _attempts.append(host)
        raise RuntimeError(f"A test tried to reach {host}.")


@pytest.fixture(scope="session", autouse=True)
def _offline(tmp_path_factory):
    """Child processes have no hook, so their downloads go to a port of our own at which nothing listens."""
    sys.addaudithook(refuse_other_hosts)
    with socket.socket() as closed, pytest.MonkeyPatch.context() as patch:
        closed.bind(("127.0.0.1", 0))
        patch.setenv("GEOEMF_MIRROR", f"http://127.0.0.1:{closed.getsockname()[1]}")
        patch.setenv("GEOEMF_DOWNLOAD_DIR", str(tmp_path_factory.mktemp("downloads")))
        patch.delenv("GEOEMF_DTM_URL", raising=False)
        yield


@pytest.fixture(autouse=True)
def attempts_to_leave():
    """Fails a test even if the code under test swallowed the hook's error."""
    yield _attempts
    hosts, _attempts[:] = list(_attempts), []
    assert not hosts, f"The test tried to reach {hosts}."
