"""The shipped configuration, with a stand-in for the machine's accounts."""

import secrets
import sys
from importlib.metadata import version

import browser
from playwright.sync_api import expect


def test_a_learner_logs_in_and_runs_a_lesson(root, tmp_path):
    (port, hub, proxy), password = (browser.free_port() for _ in range(3)), secrets.token_hex(12)
    command = [
        *(sys.executable, "-m", "jupyterhub", "-f", str(root / "docs/jupyterhub_config.py")),
        f"--JupyterHub.bind_url=http://127.0.0.1:{port}",
        f"--JupyterHub.hub_port={hub}",
        f"--ConfigurableHTTPProxy.api_url=http://127.0.0.1:{proxy}",
        "--JupyterHub.authenticator_class=dummy",
        f"--DummyAuthenticator.password={password}",
        "--JupyterHub.spawner_class=simple",
        f"--SimpleLocalProcessSpawner.home_dir_template={tmp_path}/{{username}}",
        "--Spawner.args=--allow-root",
        *(f"--Spawner.env_keep={name}" for name in ("PATH", "JUPYTER_CONFIG_DIR")),
    ]
    with browser.serving(command, hub, tmp_path), browser.new_page() as page:
        assert browser.wait_for(port)
        page.goto(f"http://127.0.0.1:{port}/hub/login")
        page.get_by_label("Username").fill("ana")
        page.get_by_label("Password").fill(password)
        page.get_by_role("button", name="Sign in").click()
        browser.run_all(page)
        expect(browser.first_explorer(page).get_by_role("status")).to_contain_text("schools")
        page.keyboard.press("Control+Shift+L")  # the launcher
        page.locator(".jp-LauncherCard", has_text="Terminal").click()
        page.locator(".xterm-screen").click()
        said = tmp_path / "ana/version.txt"
        for _ in range(20):  # until the shell is ready
            page.keyboard.type("sae-teach --version >> ~/version.txt\n")
            page.wait_for_timeout(3000)
            if said.exists() and said.read_text():
                break
        assert said.read_text().startswith(version("sae-teach"))
    assert (tmp_path / "ana/sae-teach/exercises").is_dir()
    assert not (tmp_path / "ana/sae-teach/solutions").exists()
