"""Records an action through a Sealbook server, with the standard library alone.

It needs SEALBOOK_SERVER, and a writer's token in SEALBOOK_TOKEN.
"""

import json
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen


def post(path: str, body: dict[str, Any]) -> Any:
    headers = {"Authorization": f"Bearer {os.environ['SEALBOOK_TOKEN']}", "Idempotency-Key": str(uuid.uuid4())}
    server = os.environ["SEALBOOK_SERVER"].rstrip("/")
    request = Request(f"{server}/v1/logs/default/{path}", json.dumps(body, default=str).encode(), headers)
    try:
        with urlopen(request, timeout=60) as answer:
            return json.load(answer)
    except HTTPError as error:
        raise PermissionError(error.read().decode()) from None


@contextmanager
def audited(tool: str, **params: Any) -> Iterator[None]:
    """The block runs only once its intent is on disk, and approved if the server's rules ask for that."""
    admission = post("operations", {"tool": tool, "params": params})
    operation = f"operations/{admission['id']}"
    while admission.get("waiting"):
        admission = post(f"{operation}/wait", {})
    try:
        yield
    except BaseException as error:
        post(f"{operation}/finish", {"result": "error", "error": repr(error)})
        raise
    post(f"{operation}/finish", {"result": "success"})


if __name__ == "__main__":
    with audited("write_file", path="note.txt"):
        Path("note.txt").write_text("Buy milk")
