"""Looking at a page in headless Chromium. A frame gives it its width, since no window is as narrow as a phone."""

import html
import json
import os
import re
import shutil
import subprocess
import tempfile
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

CHROMIUM = next(filter(None, map(shutil.which, ("google-chrome", "chromium", "chromium-browser"))), None)
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),  # it does not start as root otherwise
]
INSPECTOR = """<!doctype html><meta charset="utf-8"><pre></pre><script>
async function inspect(frame) {
  const page = frame.contentDocument, all = selector => [...page.querySelectorAll(selector)];
  all("details").forEach(details => details.open = true);
  const deadLinks = [];
  for (const link of all("a")) {
    const target = link.getAttribute("href");
    const found = target.startsWith("#") ? page.getElementById(target.slice(1))
      : link.origin === location.origin && (await fetch(link.href, {method: "HEAD"})).ok;
    if (!found) deadLinks.push(target);
  }
  const boxes = all("[id], img, .findings").map(element => [element, element.getBoundingClientRect()]);
  document.querySelector("pre").textContent = JSON.stringify({
    pictures: page.images.length,
    broken_pictures: all("img").filter(image => !image.naturalWidth).map(image => image.getAttribute("src")),
    dead_links: deadLinks,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    text: page.body.innerText,
    boxes: Object.fromEntries(boxes.map(([element, box]) =>
      [element.id || `${element.closest("[id]")?.id} ${element.localName}`, box])),
  });
}
</script><iframe src="index.html" style="width: WIDTHpx; height: 800px; border: 0" onload="inspect(this)"></iframe>"""


class _Handler(SimpleHTTPRequestHandler):
    def do_GET(self):
        width = re.fullmatch(r"/inspect-(\d+)", self.path)
        if not width:
            return super().do_GET()
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(INSPECTOR.replace("WIDTH", width[1]).encode())

    def log_message(self, *_):
        pass


def inspect(folder, width):
    """What the `INSPECTOR` finds in the folder's index.html, at this width in pixels."""
    with (
        ThreadingHTTPServer(("127.0.0.1", 0), partial(_Handler, directory=folder)) as server,
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile,
    ):
        threading.Thread(target=server.serve_forever).start()
        address = f"http://127.0.0.1:{server.server_port}/inspect-{width}"
        command = [CHROMIUM, *FLAGS, f"--user-data-dir={profile}", "--virtual-time-budget=60000", "--dump-dom", address]
        try:
            done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180, check=False)
        finally:
            server.shutdown()
    found = re.search(r"<pre>(.+?)</pre>", done.stdout, re.DOTALL)
    assert found, f"Chromium gave no findings:\n{done.stderr[-2000:]}"
    return json.loads(html.unescape(found[1]))
