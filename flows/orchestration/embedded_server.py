"""A temporary Prefect server on loopback. It prints its port, and runs until its standard input closes.

So it ends with the run that started it, even if that is killed.
"""

import gc
import os
import socket
import threading


def main() -> None:
    # On Windows, waiting on the standard input itself would block the loading of libraries.
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    listener = socket.create_server(("127.0.0.1", 0))
    print(listener.getsockname()[1], flush=True)
    os.dup2(2, 1)

    gc.set_threshold(100_000)  # for the reason given at `worker.YOUNG_OBJECTS`
    import uvicorn
    from prefect.server.api.server import create_app

    server = uvicorn.Server(uvicorn.Config(create_app(ephemeral=True), log_level="error", lifespan="on"))

    def stop_when_the_run_ends() -> None:
        os.read(lifeline, 1)
        server.should_exit = True

    threading.Thread(target=stop_when_the_run_ends, daemon=True).start()
    server.run([listener])
    gc.freeze()  # or the run would wait a second while Python searches all objects for garbage


if __name__ == "__main__":
    main()
