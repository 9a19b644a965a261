"""The HTML reports in a real browser."""

import os
import shutil

import numpy as np
import pytest
from cli_support import causalfit
from support import ROOT, missing, program

from causalfit.core.samples import Samples
from causalfit.io.reading import read_samples
from causalfit.io.touchstone.writer import format_touchstone

EXAMPLES = ROOT / "examples"
ODD_NAME = "<img src=x onerror=alert(1)> #1 & 50%"
ODD_PORT = "<b>in</b>"
DATA_SECTIONS = ["next", "summary", "matrix", "reconstruction", "responses", "impulse", "passivity"]
MODEL_SECTIONS = [*DATA_SECTIONS[:5], "order", *DATA_SECTIONS[5:], "poles", "benches"]
QUIET = (
    "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync"
)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    try:
        from selenium import webdriver
    except ImportError:
        missing("selenium")
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    for flag in [*QUIET.split(), f"user-data-dir={tmp_path_factory.mktemp('profile')}", "window-size=1280,900"]:
        options.add_argument(f"--{flag}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    # With the driver's path given, Selenium downloads nothing.
    with webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver"))) as driver:
        yield driver


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    for name in ("line.s2p", "stitched.s2p", "faulty/conjugated.s2p"):
        shutil.copy(EXAMPLES / name, folder)
    data = read_samples(EXAMPLES / "filter.s2p")
    (folder / f"{ODD_NAME}.s2p").write_text(format_touchstone(Samples(data.f, data.s, data.z0, (ODD_PORT, "out"))))
    assert causalfit("model", folder, "-o", folder / "out").status == 1
    return folder / "out"


def visit(browser, path):
    """Open a page, which must need nothing else, log no error and fit the window's width."""
    browser.get(path.as_uri())
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")


def find(browser, selector):
    return browser.find_elements("css selector", selector)


def text(browser, selector):
    return "\n".join(element.text for element in find(browser, selector))


def assert_sections_are_drawn(browser, sections):
    assert [section.get_attribute("id") for section in find(browser, "section")] == [*sections, "provenance"]
    assert find(browser, "#next li")[0].rect["y"] < 400
    widths = browser.execute_script(
        "return [...document.querySelectorAll('.chart .curve')].map(c => c.getBBox().width)"
    )
    assert len(widths) > 20
    assert min(widths) > 0


def test_a_clean_file(browser, reports):
    visit(browser, reports / "line.html")
    assert_sections_are_drawn(browser, MODEL_SECTIONS)
    assert "Passed" in text(browser, "h1")
    assert "The data is causal" in text(browser, "header")
    assert text(browser, "table.matrix").count("✓") == 4
    assert "Eye: " in text(browser, "#benches figcaption")


def test_a_repaired_file(browser, reports):
    visit(browser, reports / "stitched.html")
    assert_sections_are_drawn(browser, MODEL_SECTIONS)
    assert "repaired" in text(browser, "header")
    assert "stitched" in text(browser, "#next")
    assert [cell.text[0] for cell in find(browser, "table.matrix td[title]")] == ["✕", "✓", "✓", "✓"]
    dashes = {curve.value_of_css_property("stroke-dasharray") for curve in find(browser, "#responses .legend .curve")}
    assert len(dashes) >= 3, "raw, repaired and model must differ by more than colour"


def test_a_refused_file(browser, reports):
    visit(browser, reports / "conjugated.html")
    assert_sections_are_drawn(browser, DATA_SECTIONS)
    assert "Refused" in text(browser, "h1")
    assert "--max-error" in text(browser, "header")
    assert "--undo" in text(browser, "#next")


def test_the_index_leads_with_the_worst_and_names_stay_text(browser, reports):
    visit(browser, reports / "index.html")
    assert "refused" in find(browser, "tbody")[0].text
    assert not find(browser, "img")
    browser.find_element("partial link text", ODD_NAME).click()
    assert ODD_NAME in text(browser, "h1")
    assert ODD_PORT in text(browser, "#provenance")
    assert not find(browser, "img, b")


def test_64_ports_stay_small_and_lead_with_the_worst_entry(browser, tmp_path):
    def bus(f, s):
        wide = np.kron(np.eye(32), s[::4])
        wide[:, 40, 40] += 0.2 * np.exp(-(((f[::4] - 4e9) / 0.5e9) ** 2))
        return Samples(f[::4], wide, 50)

    data = read_samples(EXAMPLES / "filter.s2p")
    (tmp_path / "bus.s64p").write_text(format_touchstone(bus(data.f, data.s)))
    assert causalfit("model", tmp_path / "bus.s64p", "-o", tmp_path, "--force", "--order", 6).status == 0
    assert (tmp_path / "bus.html").stat().st_size < 1e6
    visit(browser, tmp_path / "bus.html")
    assert find(browser, "svg.matrix")[0].rect["width"] > 400
    for selector in ("#worst th[scope]", "#reconstruction figcaption", "#responses figcaption"):
        assert text(browser, selector).startswith("S41,41")


@pytest.mark.parametrize("rows", [slice(0, 12), slice(1, None, 40), slice(300, None)], ids=["short", "coarse", "band"])
def test_odd_sweeps_of_one_port_are_drawn(browser, tmp_path, rows):
    data = read_samples(EXAMPLES / "line.s2p")
    (tmp_path / "odd.s1p").write_text(format_touchstone(Samples(data.f[rows], data.s[rows, :1, :1], 50)))
    assert causalfit("model", tmp_path / "odd.s1p", "-o", tmp_path, "--force").status == 0
    visit(browser, tmp_path / "odd.html")
    assert find(browser, "#responses .curve.model")
