"""A JupyterHub for one class on one Linux machine. See hosting.md."""

import shlex
import sys
from pathlib import Path

c = get_config()  # type: ignore[name-defined]  # noqa: F821

# Only this machine can connect. Put a web server with HTTPS in front, or use an SSH tunnel.
c.JupyterHub.bind_url = "http://127.0.0.1:8000"

# Learners log in with their accounts on this machine, which must be in this group.
c.PAMAuthenticator.allowed_groups = {"sae-learners"}

# At each login, add what is missing from the learner's own copy, and then open it.
programs = shlex.quote(str(Path(sys.executable).parent))
copy = 'sae-teach init "$HOME/sae-teach" --no-solutions'
# A terminal would otherwise start a login shell, which resets the PATH.
shell = '--ServerApp.terminado_settings="shell_command=${SHELL:-/bin/bash}"'
start = f'export PATH={programs}:"$PATH"; {copy}; exec jupyterhub-singleuser {shell} "$@"'
c.Spawner.cmd = ["/bin/sh", "-c", start, "sh"]
c.Spawner.default_url = "/lab/tree/sae-teach/notebooks/00_start_here.ipynb"
c.Spawner.http_timeout = 120  # a whole class starts at once

# Without this, every kernel would start a thread for each core.
c.Spawner.environment = {"OPENBLAS_NUM_THREADS": "1"}
