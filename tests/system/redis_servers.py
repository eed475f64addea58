"""Redis under Sentinel as docs/deployment.md sets it up, and a relay that comes between."""
import contextlib
import selectors
import socket
import threading

from harness import redis_command, wait_until


class SentinelGroup:
    """A primary, two replicas and three Sentinels."""

    def __init__(self, cluster):
        safe = ["--min-replicas-to-write", 1, "--repl-diskless-sync-delay", 0]
        first = cluster.redis(*safe)

        # This has to be in the file, which Sentinel has rewritten when a replica is promoted. As a
        # flag it would make that a replica again at its next start.
        follow = "# replicaof 10.0.0.1 6379", f"replicaof 127.0.0.1 {first.port}"
        self.servers = [first, *(cluster.redis(*safe, replace=follow) for _ in range(2))]
        wait_until(lambda: redis_command(first.port, "info").count("state=online") == 2)

        flags, watched = ["--sentinel", "--bind", "127.0.0.1"], ("6379 2", f"{first.port} 2")
        self.sentinels = [
            cluster.redis(*flags, config="sentinel.conf", replace=watched) for _ in range(3)
        ]
        hosts = ",".join(f"127.0.0.1:{sentinel.port}" for sentinel in self.sentinels)
        self.url = f"redis+sentinel://{hosts}/akin"

    def primary(self):
        """The server that all the Sentinels name, or None while they differ."""
        ports = {
            redis_command(sentinel.port, "sentinel", "get-master-addr-by-name", "akin").split()[-1]
            for sentinel in self.sentinels
        }
        return next((server for server in self.servers if {str(server.port)} == ports), None)

    def is_whole(self):
        """Whether it could take the loss of any one process."""
        views = [redis_command(sentinel.port, "info", "sentinel") for sentinel in self.sentinels]
        if not all("status=ok" in view and "slaves=2,sentinels=3" in view for view in views):
            return False
        if any("sentinel_tilt:1" in view for view in views) or not (primary := self.primary()):
            return False
        return redis_command(primary.port, "info", "replication").count("state=online") == 2

    def await_successor(self, old):
        return wait_until(lambda: (primary := self.primary()) is not old and primary)


class Relay:
    """Passes connections on to a port of this machine. `edit` gets each request with a piece of its
    reply, and gives the bytes to pass on, or None to close the connection instead."""

    def __init__(self, port, edit):
        self.target, self.edit = port, edit
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"redis://127.0.0.1:{self.listener.getsockname()[1]}"

    def __enter__(self):
        threading.Thread(target=self.accept, daemon=True).start()
        return self

    def __exit__(self, *failure):
        self.listener.shutdown(socket.SHUT_RDWR)
        self.listener.close()

    def accept(self):
        with contextlib.suppress(OSError):
            while True:
                client, _ = self.listener.accept()
                threading.Thread(target=self.relay, args=[client], daemon=True).start()

    def relay(self, client):
        with contextlib.suppress(OSError), client, selectors.DefaultSelector() as selector:
            with socket.create_connection(("127.0.0.1", self.target)) as server:
                selector.register(client, selectors.EVENT_READ)
                selector.register(server, selectors.EVENT_READ)
                request = b""
                while data := (source := selector.select()[0][0].fileobj).recv(1 << 20):
                    if source is client:
                        request += data
                        server.sendall(data)
                    elif (edited := self.edit(request, data)) is None:
                        return
                    else:
                        request = b""
                        client.sendall(edited)
