"""Binder without Docker: its locked packages, our install, postBuild, JupyterLab and a browser."""

import os
import re
import secrets
import socket
import subprocess
import sys
import time
import zipfile
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

import qimg_lib as qi
from qimg_book.contents import Book
from qimg_book.site.repository import Repository
from tests.book.support import (
    ROOT,
    fresh_clone,
    install_quickly,
    new_environment,
    run,
    user_environment,
)

pytestmark = [
    pytest.mark.slow,
    pytest.mark.xdist_group("binder"),
    pytest.mark.skipif(os.name == "nt", reason="Binder runs on Linux"),
]

PATIENCE = 300_000  # milliseconds: other tests are running beside these
REPO2DOCKER = "jupyter-repo2docker==2026.4.0"  # what Binder builds its images with

# Packages of repo2docker's lock that have another name for pip, or none.
PIP_NAMES = {
    "bleach-with-css": None,
    "brotli-python": "brotli",
    "ca-certificates": None,
    "cached_property": None,
    "jsonschema-with-format-nongpl": None,
    "jupyterhub-base": "jupyterhub",
    "jupyterhub-singleuser": None,
    "nbconvert-core": "nbconvert",
    "python-fastjsonschema": "fastjsonschema",
    "python_abi": None,
    "typing_extensions": None,
    "tzdata": None,
}


def locked_stack(folder):
    """The Python packages that repo2docker puts into an image before ours, as pins for pip."""
    run(sys.executable, "-m", "pip", "download", "--no-deps", REPO2DOCKER, cwd=folder)
    python = (ROOT / ".binder/runtime.txt").read_text().strip().removeprefix("python-")
    with zipfile.ZipFile(next(folder.glob("*repo2docker*.whl"))) as wheel:
        lock = wheel.read(f"repo2docker/buildpacks/conda/environment.py-{python}-linux-64.lock")
    entries = re.findall(
        r"/(noarch|linux-64)/([\w.-]+)-([^-]+)-(\w+)\.(?:conda|tar)", lock.decode()
    )
    return [
        f"{pip_name}=={version}"
        for platform, name, version, build in entries
        if (platform == "noarch" or build.startswith("py"))
        and (pip_name := PIP_NAMES.get(name, name))
    ]


@pytest.fixture(scope="module")
def binder(browser, tmp_path_factory):
    """The home folder after Binder's build, and the variables of its session."""
    folder = tmp_path_factory.mktemp("binder")
    home, commands = fresh_clone(folder / "home"), new_environment(folder / "environment")
    variables = {
        "PATH": f"{commands}{os.pathsep}{os.environ['PATH']}",
        "JUPYTER_CONFIG_DIR": folder / "config",
        "JUPYTER_DATA_DIR": folder / "data",
        "IPYTHONDIR": folder / "ipython",
    }
    stack = locked_stack(folder)
    assert any(pin.startswith("notebook==") for pin in stack)
    install_quickly(commands, "--no-deps", *stack)  # Binder uses conda for these, and pip for ours
    run("pip", "install", "--requirement", ".binder/requirements.txt", cwd=home, **variables)
    run(home / ".binder/postBuild", cwd=home, **variables)
    return home, variables


@pytest.fixture(scope="module")
def lab(binder):
    """The address and token of a JupyterLab in that home folder."""
    home, variables = binder
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    token, log = secrets.token_hex(), home.parent / "lab.log"
    command = [
        *("jupyter-lab", "--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"),
        "--ServerApp.port_retries=0",
        # These three would ask the internet for news, updates and extensions.
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        # Keep every cell in the page, so that the tests can count them.
        f"--LabApp.app_settings_dir={_full_rendering(home.parent / 'settings')}",
    ]
    environment = user_environment(JUPYTER_TOKEN=token, **variables)
    environment.pop("MPLBACKEND", None)
    with log.open("w") as output:
        server = subprocess.Popen(command, cwd=home, env=environment, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + PATIENCE / 1000
        while "is running at" not in log.read_text():
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.5)
        yield f"http://127.0.0.1:{port}", token
    finally:
        server.terminate()
        server.wait(60)


def _full_rendering(folder):
    folder.mkdir(exist_ok=True)
    settings = '{"@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"}}'
    (folder / "overrides.json").write_text(settings)
    return folder


@pytest.fixture
def launch(browser, lab):
    """Opens a chapter at the path that its launch button gives to Binder."""
    address, token = lab
    page = browser.new_page(viewport={"width": 1400, "height": 1000})
    page.set_default_timeout(PATIENCE)
    outside = []
    page.route(
        lambda url: urlsplit(url).netloc != urlsplit(address).netloc,
        lambda route: (outside.append(route.request.url), route.abort()),
    )

    def open_chapter(name):
        notebook = Book(ROOT).find(name).notebook
        link = Repository("https://example.org/a/b").binder(f"notebooks/{notebook}")
        (path,) = parse_qs(urlsplit(link).query)["urlpath"]
        page.goto(f"{address}/{path}?token={token}&reset")
        page.get_by_text(re.compile(r"\| Idle")).wait_for()
        return page

    yield open_chapter
    page.close()
    assert outside == []


def run_all(page):
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu [data-command='runmenu:run-all']").click()
    cells = page.locator(".jp-Notebook:visible .jp-CodeCell")
    last = cells.last.locator(".jp-InputPrompt", has_text=re.compile(r"\d"))
    errors = page.locator("[data-mime-type='application/vnd.jupyter.stderr']")
    last.or_(errors).first.wait_for(state="attached")
    assert errors.all_text_contents() == []


def test_our_install_leaves_no_conflict_in_binders_own_stack(binder):
    home, variables = binder
    assert "No broken requirements" in run("pip", "check", cwd=home, **variables)


def test_a_launch_link_opens_a_chapter_that_reads_cleanly_and_runs(launch):
    page = launch("frqi")
    notebook = page.locator(".jp-Notebook:visible")
    solutions = notebook.locator(".jp-Cell:has(h4:text-matches('^Solution'))")
    count = Book(ROOT).find("frqi").body.count("{solution-start}")
    expect(solutions).to_have_count(count, timeout=PATIENCE)

    run_all(page)

    for solution in solutions.all():
        expect(solution.locator("+ .jp-Cell")).to_be_hidden()
    assert notebook.locator(".jp-OutputArea-output", has_text="✓").count() > 5
    assert notebook.locator(".jp-OutputArea-output img").count() > 2
    assert notebook.locator("mjx-container").count() > 10
    assert notebook.locator("mjx-merror").all_text_contents() == []
    slider = notebook.locator(".qimg-slider").first
    slider.locator("input").press("End")
    expect(slider.locator("img").last).to_be_visible()
    text = " ".join(notebook.locator(".jp-RenderedMarkdown").all_text_contents())
    assert not re.findall(r"\{(?:cite|exercise|solution|admonition|note)|:class:", text)

    notebook.locator("a[href*='01-qubits.ipynb']").first.click()
    page.locator(".lm-TabBar-tab.lm-mod-current", has_text="01-qubits.ipynb").wait_for()


def test_an_uploaded_photo_goes_through_the_pipeline_and_follows_the_sliders(launch, tmp_path):
    photo, not_a_photo = tmp_path / "my photo é.jpg", tmp_path / "notes.png"
    qi.save_image(photo, np.dstack([qi.sample_image("aero")[:400]] * 3))
    not_a_photo.write_text("These are no pixels.")
    page = launch("your-photo")
    run_all(page)
    panel = page.locator(".jp-Notebook:visible .widget-vbox")
    pictures = []

    def upload(path):
        with page.expect_file_chooser() as chooser:
            panel.locator(".widget-upload").click()
        chooser.value.set_files(path)

    def wait_for(status):
        panel.get_by_text(f"Showing {status}").wait_for()
        pictures.append(panel.locator("img").screenshot())

    wait_for("the photo above: db2, level 3, strength 4")
    upload(not_a_photo)
    panel.get_by_text(re.compile("notes.png: it is not an image")).wait_for()
    upload(photo)
    wait_for(f"{photo.name}: db2, level 3, strength 4")
    steps = ["db4, level 3, strength 4", "db4, level 4, strength 4", "db4, level 4, strength 5"]
    for handle, status in zip(panel.locator(".noUi-handle").all(), steps, strict=True):
        handle.press("ArrowRight")
        wait_for(f"{photo.name}: {status}")
    assert len(set(pictures)) == 5
