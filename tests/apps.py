"""Starting `abr-edge app`, and talking to it as its page does."""

import contextlib
import http.client
import json
import subprocess
from urllib.parse import urlencode, urlsplit


class App:
    def __init__(self, process):
        self.process = process
        self.address = process.stdout.readline().strip()
        self.url = urlsplit(self.address)
        assert self.url.hostname == "127.0.0.1", self.address

    def request(self, method, route, body=None, headers=None, prefix=None):
        with contextlib.closing(http.client.HTTPConnection(self.url.netloc, timeout=60)) as link:
            link.request(method, (prefix or self.url.path) + route, body, headers or {})
            response = link.getresponse()
            return response.status, response.read()

    def post(self, route, body=None):
        return json.loads(self.request("POST", route, body)[1])

    def give(self, files, **answers):
        batch = f"batches/{self.post('batches')}"
        for name, content in files.items():
            self.post(f"{batch}/file?{urlencode({'name': name})}", content)
        return self.post(f"{batch}/analyze", urlencode(answers))


@contextlib.contextmanager
def running(command, **options):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes, **options) as process:
        try:
            yield (app := App(process))
            if process.poll() is None:
                app.post("quit")
            assert process.wait(60) == 0 and "Traceback" not in process.stderr.read()
        finally:
            process.kill()
