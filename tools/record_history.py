"""Add every committed version of the course's files to those that `sae-teach update` may renew.

python tools/record_history.py
"""

import json
import subprocess
from pathlib import Path, PurePosixPath

from sae_teach._language import languages
from sae_teach.course._copies import HISTORY, digest
from sae_teach.course._materials import patterns

ROOT = Path(__file__).resolve().parents[1]


def git(*arguments: str) -> bytes:
    return subprocess.check_output(["git", *arguments], cwd=ROOT)


def main() -> None:
    history = json.loads(HISTORY.read_bytes()) if HISTORY.exists() else {}
    versions = set()
    for commit in git("rev-list", "HEAD").decode().split():
        for line in git("ls-tree", "-rz", commit).decode().split("\0")[:-1]:
            about, name = line.split("\t")
            versions.add((name, about.split()[2]))
    ours = {pattern for language in languages() for pattern in patterns(True, language)}
    for name, blob in versions:
        if any(PurePosixPath(f"/{name}").match(f"/{pattern}") for pattern in ours):
            found = digest(name, git("cat-file", "blob", blob))
            history[name] = sorted({*history.get(name, []), found})
    lines = (f" {json.dumps(name)}: {json.dumps(history[name])}" for name in sorted(history))
    HISTORY.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8", newline="\n")
    print(f"{sum(map(len, history.values()))} versions of {len(history)} files.")


if __name__ == "__main__":
    main()
