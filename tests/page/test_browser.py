"""The page as a student meets it, in Chromium."""

import re
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

import symdescent as sd
from tests.support.server import served
from tests.support.tex import require

QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
WORK = "f = 4x^2-4xy+2y^2\nx0 = (2, 3)\nalpha0 = 1/2\nx1 = (4, 5)\ng1 = (12, 4)"
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def context(tmp_path_factory):
    program = shutil.which("chromium") or shutil.which("google-chrome")
    require(program, "Chromium")
    with served(tmp_path_factory.mktemp("page")) as address, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        yield browser.new_context(base_url=address, permissions=["clipboard-read"]), address
        browser.close()


@pytest.fixture
def page(context):
    """No script may fail, break the security policy or fetch from elsewhere."""
    page, address, faults = context[0].new_page(), context[1], []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda line: "Policy" in line.text and faults.append(line.text))
    page.on("request", lambda sent: address in sent.url or faults.append(sent.url))
    page.goto("/")
    expect(page.get_by_role("heading", name="Steepest descent")).to_be_visible()
    yield page
    page.close()
    assert faults == []


def result(page):
    return page.get_by_role("tabpanel").locator(".result")


def test_the_solution_follows_the_typing_and_the_address_holds_it(page):
    page.get_by_label("Objective").fill("x^2+(7y")
    expect(page.locator(".refusal mark")).to_have_text("(")
    page.get_by_label("Objective").fill("x^2+7y^2")
    page.get_by_label("Start").fill("31, 1")
    page.get_by_label("Step size").select_option("armijo")
    page.get_by_label("Shrink").fill("1/3")
    expect(page).to_have_url(re.compile("shrink"))
    shown, address = result(page).text_content(), page.url
    assert "Armijo" in shown and "31" in shown
    page.goto("about:blank")
    page.goto(address)
    expect(result(page)).to_have_text(shown)


def test_a_stale_answer_never_replaces_a_newer_one(page):
    held = []
    page.route("**/solve", lambda route: held.append((route, route.fetch())), times=1)
    page.get_by_label("Start").fill("111, 1")
    while not held:
        page.wait_for_timeout(20)
    page.get_by_label("Start").fill("222, 1")
    expect(result(page)).to_contain_text("222")
    held[0][0].fulfill(response=held[0][1])
    page.wait_for_timeout(300)
    assert "222" in result(page).text_content()


def test_the_start_moves_by_pointer_and_by_keys_and_a_second_path_is_drawn(page):
    handle = page.get_by_label("First point")
    handle.press("ArrowLeft")
    expect(page.get_by_label("Start")).to_have_value("7/4, 3")
    expect(result(page)).to_contain_text("7/4")
    handle.hover()
    box = handle.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] - 60, box["y"] + 100, steps=4)
    page.mouse.up()
    expect(page.get_by_label("Start")).not_to_have_value(re.compile("7/4, |, 3$"))
    page.get_by_label("Compare with").select_option("newton")
    expect(page.locator("#picture")).to_contain_text("Newton")


def test_latex_is_copied_and_a_file_is_downloaded(page):
    solution = sd.solve("4x^2-4xy+2y^2", "2,3")
    page.get_by_role("button", name="Copy LaTeX").click()
    expect(page.get_by_text("Copied.")).to_be_visible()
    assert page.evaluate("navigator.clipboard.readText()") == solution.latex()
    page.get_by_label("Format").select_option(".json")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    assert download.value.path().read_text() == solution.json()


def test_work_is_checked_by_keyboard_alone_and_from_a_file(page):
    for key in ("Tab", "ArrowRight", "Tab"):
        page.keyboard.press(key)
    expect(page.get_by_label("Your work")).to_be_focused()
    page.keyboard.insert_text(WORK)
    expect(page.get_by_text("First mistake: line 4.")).to_be_visible()
    expect(result(page)).to_contain_text("WRONG")
    own = sd.solve("x^2+3y^2", "1,1").latex().encode()
    file = {"name": "own.tex", "mimeType": "text/plain", "buffer": own}
    page.get_by_label("choose a file").set_input_files(file)
    expect(page.locator("#check .standing")).to_have_text("No line is wrong.")


def test_a_dropped_file_is_checked_from_any_tab(page):
    dropped = """work => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([work], "work.txt"));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""
    page.evaluate(dropped, WORK)
    expect(page.get_by_text("First mistake: line 4.")).to_be_visible()


def test_an_exercise_is_worked_to_its_solution(page, tmp_path):
    (tmp_path / "one.toml").write_text(sd.generate(1, seed=5))
    iterates = sd.sheet(tmp_path / "one.toml").problems[0].iterates
    lines = [f"x{k} = {tuple(iterates[k].x)}" for k in (1, 2, 3)]
    page.goto("/#tab=practise&kind=exact&seed=5")
    expect(page.locator(".question")).to_contain_text("Minimize")
    page.get_by_label("Your lines").fill(lines[0])
    expect(page.get_by_text("Still to give: step 2, step 3.")).to_be_visible()
    page.get_by_label("Your lines").fill("\n".join(lines))
    expect(page.get_by_text("That is all that was asked.")).to_be_visible()
    page.get_by_role("button", name="Show the solution").click()
    expect(page.locator("#solution")).to_contain_text("Step 3")


@pytest.mark.parametrize("width", [360, 1300])
def test_each_tab_passes_axe_and_fits_the_screen(page, width):
    def faults():
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        return [violation["id"] for violation in Axe().run(page).response["violations"]]

    page.set_viewport_size({"width": width, "height": 800})
    page.reload()
    expect(page.get_by_label("First point")).to_be_visible()
    page.get_by_label("Objective").fill("x^2+(")
    expect(page.locator(".refusal mark")).to_be_visible()
    assert faults() == []
    for tab, field in (("Check", "Your work"), ("Practise", "Your lines")):
        page.get_by_role("tab", name=tab).click()
        expect(page.get_by_text("Finding an exercise")).to_be_hidden()
        page.get_by_label(field).fill(WORK if tab == "Check" else "g0 = (77, 1)")
        expect(result(page)).to_contain_text("WRONG")
        assert faults() == []
