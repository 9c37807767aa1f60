"""Follows the reader through `ctapi read --watch`, and passes its arguments on: python3 watch.py --port 2"""

import json
import subprocess
import sys

command = ["ctapi", "read", "--watch", "--json", *sys.argv[1:]]
with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as ctapi:
    try:
        for line in ctapi.stdout:
            event = json.loads(line)
            if event.get("event") == "card":
                name = "".join(filter(str.isprintable, event["patient"]["last_name"]))
                invalid = any(event.get(mark) for mark in ("expired", "not_yet_valid", "outdated"))
                print("Card of", name + (", not valid" if invalid else ""), flush=True)
            elif event.get("event") == "removed":
                print("No card", flush=True)  # take the patient off the screen here
            elif "error" in event:
                print("Error:", event["error"]["code"], flush=True)
    except KeyboardInterrupt:
        pass
    finally:
        ctapi.terminate()
sys.exit(ctapi.returncode)
