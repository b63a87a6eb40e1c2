"""A TCP relay on loopback that breaks its connections at random places in the byte stream."""

import contextlib
import random
import select
import socket
import struct
import threading


class CuttingProxy:
    def __init__(self, address, cuts, most_bytes, seed, silently=False):
        self.silently = silently
        host, port = address.rsplit(":", 1)
        self.target = (host, int(port))
        self.budgets = random.Random(seed).choices(range(1, most_bytes), k=cuts)
        self.cuts = 0
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self.listener.getsockname()[1]}"
        self.thread = threading.Thread(target=self.accept)

    def __enter__(self):
        self.thread.start()
        return self

    def __exit__(self, *_):
        self.listener.shutdown(socket.SHUT_RDWR)
        self.thread.join()
        self.listener.close()

    def accept(self):
        with contextlib.suppress(OSError):
            while True:
                client = self.listener.accept()[0]
                budget = self.budgets.pop() if self.budgets else 1 << 62
                threading.Thread(target=self.relay, args=(client, budget), daemon=True).start()

    def relay(self, client, budget):
        with client, contextlib.suppress(OSError), socket.create_connection(self.target) as server:
            for end in (client, server):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while budget > 0:
                source = select.select([client, server], [], [])[0][0]
                if not (data := source.recv(min(budget, 1 << 16))):
                    return
                (server if source is client else client).sendall(data)
                budget -= len(data)
            self.cuts += 1
            while self.silently and client.recv(1 << 16):
                pass  # Nothing is passed on, and the connection stays open.
            if self.cuts % 2:  # Every other cut is a reset, and the rest are plain closes.
                client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
