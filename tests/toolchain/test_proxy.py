"""A school's proxy, which answers for the registry with a certificate of its own. It runs here, on loopback."""

import contextlib
import os
import ssl
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import platformio
import pytest

from pulsegen.toolchain import pio, registry

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def _proxy(monkeypatch, tmp_path):
    hosts = ",".join(f"DNS:api.{host}" for host in platformio.__registry_mirror_hosts__)
    making = "openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out proxy.pem -subj /CN=school -addext"
    subprocess.run([*making.split(), f"subjectAltName={hosts}"], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain("proxy.pem", "key.pem")

    class Proxy(BaseHTTPRequestHandler):
        def do_CONNECT(self):
            self.send_response(200)
            self.end_headers()
            with contextlib.suppress(OSError), context.wrap_socket(self.connection, server_side=True) as inside:
                inside.recv(4096)
                inside.sendall(b"HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n")

    with ThreadingHTTPServer(("127.0.0.1", 0), Proxy) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("https_proxy", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("PLATFORMIO_CORE_DIR", str(tmp_path / "core"))
        yield
        server.shutdown()


def test_its_certificate_is_named_as_the_cause(pulsegen):
    said = pulsegen("build", "--board", "esp32", status=1).stderr
    assert "REQUESTS_CA_BUNDLE" in said
    assert "Connect to the internet" not in said


def test_trusting_its_certificate_is_a_cure(monkeypatch):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(Path("proxy.pem").absolute()))
    assert registry.unreachable() == ""


def test_platformios_own_setting_is_a_cure():
    _, *cure = registry.unreachable().rpartition("run: ")[2].split()
    quiet = {"PLATFORMIO_SETTING_ENABLE_TELEMETRY": "no", "PLATFORMIO_DISABLE_UPGRADE_CHECK": "true"}
    subprocess.run([sys.executable, "-m", "platformio", *cure], env=os.environ | quiet, check=True)
    assert registry.unreachable() == ""
    assert pio.environment("registry")["PLATFORMIO_SETTING_ENABLE_PROXY_STRICT_SSL"] == "no"
