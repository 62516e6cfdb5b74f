"""Serves a plugin's function to betwixt. interpreter-thread.ts describes the messages."""
import array
import inspect
import json
import math
import os
import random
import signal
import struct
import sys
import traceback
import types
import warnings
from functools import lru_cache

try:
    import pandas
except ImportError:
    pandas = None


def receive():
    head = sys.stdin.buffer.read(8)
    if len(head) < 8:
        sys.exit()
    kind, size = struct.unpack("<ii", head)
    if kind == 0:
        return size == 1
    if kind == 2:
        return sys.stdin.buffer.read(size).decode()
    if kind == 4:
        return [receive() for _ in range(size)]
    if kind == 5:
        return dict((receive(), receive()) for _ in range(size))
    numbers = array.array("d", sys.stdin.buffer.read(8 * size)).tolist()
    if kind == 3:
        return numbers
    return int(numbers[0]) if numbers[0].is_integer() else numbers[0]


def plain(value):
    """The value in JSON's own types."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(part) for key, part in value.items() if part is not None}
    if isinstance(value, (list, tuple)):
        return [plain(part) for part in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    return None if pandas and value is pandas.NA else value


@lru_cache(maxsize=None)
def load():
    module = sys.modules["plugin"] = types.ModuleType("plugin")
    module.__file__ = os.path.join(plugin["folder"], plugin["file"])
    sys.path.append(plugin["folder"])
    own = vars(module)
    exec(compile(plugin["code"], plugin["file"], "exec"), own)
    functions = [each for each in own.values() if inspect.isfunction(each) and each.__module__ == "plugin"]
    method = own.get("analyse") or own.get("analyze") or (len(functions) == 1 and functions[0])
    if not method:
        raise ValueError("It has no function `analyse`.")
    return own, method


def column(sent):
    if isinstance(sent, list):
        return sent
    levels, codes = sent["levels"], [int(code) for code in sent["codes"]]
    if pandas:
        return pandas.Categorical.from_codes(codes, levels)
    return [None if code < 0 else levels[code] for code in codes]


def answer(request):
    own, method = load()
    if not request:
        return {key: own[key] for key in ("name", "defaults", "model") if key in own and not callable(own[key])}
    data = {name: column(sent) for name, sent in request["data"].items()}
    random.seed(request["seed"])
    if "numpy" in sys.modules:
        sys.modules["numpy"].random.seed(request["seed"])
    wanted = {name: request[name] for name in ("options", "seed") if name in inspect.signature(method).parameters}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = method(pandas.DataFrame(data) if pandas else data, **wanted)
    if not (isinstance(found, dict) and "estimates" in found):
        found = {"estimates": found}
    rows = found["estimates"]
    if isinstance(rows, list):
        rows = {name: [row.get(name) for row in rows] for each in rows for name in each}
    if not hasattr(rows, "items"):
        raise ValueError("The function must return a data frame with the column `term`.")
    return {
        "columns": dict(rows.items()),
        "converged": found.get("converged"),
        "warnings": [str(each.message) for each in caught] + list(found.get("warnings", [])),
    }


def describe(error):
    frames = [each for each in traceback.extract_tb(error.__traceback__) if each.filename == plugin["file"]]
    place = f", line {frames[-1].lineno}" if frames else ""
    return f"{plugin['file']}{place}: {type(error).__name__}: {error}"


signal.signal(signal.SIGINT, signal.SIG_DFL)
plugin = receive()
while True:
    request = receive()
    try:
        reply = json.dumps(plain(answer(request)))
    except Exception as error:
        reply = json.dumps({"error": describe(error)})
    print("betwixt-answer:" + reply, file=sys.__stdout__, flush=True)
