"""A pod's containers as local processes, with a loopback address and a folder for each volume."""

import base64
import contextlib
import subprocess
import urllib.error
from pathlib import Path

from support.cluster import fetch, own_host
from support.commands import BIN


def write_whole(path, data):
    """No reader sees half of it, and it is left alone if it is the same."""
    if not path.exists() or path.read_bytes() != data:
        path.with_suffix(".new").write_bytes(data)
        path.with_suffix(".new").replace(path)


class Pod:
    def __init__(self, spec, number):
        self.spec, self.address = spec, own_host().replace("127.1.", f"127.{10 + number}.")
        self.folder = Path(f"pod{number}").resolve()
        self.folder.mkdir()
        self.volumes = {volume["name"]: volume for volume in spec.get("volumes", [])}

    def place_of(self, name):
        claim = self.volumes.get(name, {}).get("persistentVolumeClaim")
        return self.folder.with_name(claim["claimName"]) if claim else self.folder / name

    def mount(self, secrets):
        """False while a Secret is missing."""
        for name, volume in self.volumes.items():
            self.place_of(name).mkdir(parents=True, exist_ok=True)
            if secret := volume.get("secret", {}).get("secretName"):
                if secret not in secrets:
                    return False
                for key, value in secrets[secret].items():
                    write_whole(self.place_of(name) / key, base64.b64decode(value))
        return True

    def start(self, container, dns, **options):
        def mapped(text):
            for mount in container["volumeMounts"]:
                text = text.replace("=" + mount["mountPath"], f"={self.place_of(mount['name'])}")
            return text.replace("0.0.0.0", self.address)

        program, *words = (
            mapped(f"={word}")[1:] for word in container["command"] + container["args"]
        )
        env = dns | {
            item["name"]: mapped(f"={item['value']}")[1:] for item in container.get("env", [])
        }
        return subprocess.Popen([BIN / program, *words], env=env, **options)

    def answers(self, probe):
        (container,) = self.spec["containers"]
        target = container[probe]["httpGet"]
        (port,) = [p["containerPort"] for p in container["ports"] if p["name"] == target["port"]]
        with contextlib.suppress(urllib.error.URLError, ConnectionError):
            return fetch(f"http://{self.address}:{port}{target['path']}") is not None
        return False

    def metrics(self):
        return fetch(f"http://{self.address}:9090/metrics")
