"""Real Mosquitto and Prometheus programs, on loopback. `./dev test` unpacks them beside the build."""
import json
import os
import pwd
import shutil
import socket
import subprocess

from product import ROOT, wait_for


def program(name):
    unpacked = ROOT / "build/unpacked/usr"
    found = shutil.which(name, path=f"{unpacked}/bin:{unpacked}/sbin:{os.environ['PATH']}:/usr/sbin")
    assert found, f"{name} is missing; ./dev test fetches it"
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for_port(process, port):
    def is_open():
        assert process.poll() is None
        with socket.socket() as client:
            return client.connect_ex(("127.0.0.1", port)) == 0

    wait_for(is_open)


class Broker:
    """With TLS and a password. It keeps its subscribers' queues across a restart."""

    USER, PASSWORD = "lab", "pass wörd"

    def __init__(self, folder, tls, more=""):
        self.port, self.ca_file, self.config = free_port(), tls[0], folder / "mosquitto.conf"
        self.password_file = folder / "mqtt-password"
        self.password_file.write_text(self.PASSWORD + "\n")
        subprocess.run([program("mosquitto_passwd"), "-c", "-b", folder / "users", self.USER, self.PASSWORD],
                       check=True)
        self.config.write_text(
            f"user {pwd.getpwuid(os.getuid()).pw_name}\nlog_dest none\nlistener {self.port} 127.0.0.1\n"
            f"certfile {tls[0]}\nkeyfile {tls[1]}\npassword_file {folder / 'users'}\n"
            f"persistence true\npersistence_location {folder}/\nmax_queued_messages 0\n{more}")
        self.subscribers = []
        self.start()

    def start(self):
        self.process = subprocess.Popen([program("mosquitto"), "-c", self.config])
        wait_for_port(self.process, self.port)

    def stop(self):
        self.process.terminate()
        self.process.wait(60)

    def close(self):
        for process in (*self.subscribers, self.process):
            process.kill()
            process.wait()

    def settings(self, topic, **more):
        return {"broker": f"mqtts://127.0.0.1:{self.port}", "topic": topic, "ca_file": str(self.ca_file),
                "user": self.USER, "password_file": str(self.password_file), **more}

    def subscriber(self, *flags):
        return [program("mosquitto_sub"), "-h", "127.0.0.1", "-p", str(self.port), "--cafile", self.ca_file,
                "-u", self.USER, "-P", self.PASSWORD, "-q", "1", *flags]

    def retained(self, topic):
        return json.loads(subprocess.run(self.subscriber("-t", topic, "-C", "1", "-W", "90"), check=True,
                                         capture_output=True).stdout)

    def collect(self):
        """Subscribes to everything, in a session that outlasts a restart. Gives a function for what has come."""
        session = self.subscriber("-t", "#", "-c", "-i", "collector", "-v")
        subprocess.run([*session, "-E"], check=True)
        received = self.config.with_name("received")

        def listen():
            with received.open("a") as file:
                self.subscribers.append(subprocess.Popen(session, stdout=file, stderr=subprocess.DEVNULL))

        def messages():
            if self.subscribers[-1].poll() is not None:
                listen()
            lines = received.read_text(errors="replace").split("\n")[:-1]
            return [(topic, json.loads(payload)) for topic, payload in (line.split(" ", 1) for line in lines)]

        listen()
        return messages
