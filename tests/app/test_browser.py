"""The page in a real browser."""

import os
import re
import shutil

import pdfplumber
import pytest
from playwright.sync_api import expect, sync_playwright

import ter_xl
from tests.app.serving import PATIENCE_S, device, lab_table, log, serving
from tests.helpers import ROOT, SCAN_HEADINGS, edit, need, save, standard

QUIET = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
expect.set_options(timeout=PATIENCE_S * 1000)


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium")
    need(program, "chromium")
    # Chromium's sandbox does not start as root.
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET, chromium_sandbox=not is_root)


@pytest.fixture
def app(tmp_path):
    (tmp_path / "work").mkdir()
    with serving(tmp_path / "work") as running:
        yield running


@pytest.fixture
def page(browser, app):
    """It must raise no error, break none of its own policy, and ask no other server for anything."""
    page, faults = browser.new_page(), []
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
    page.on("request", lambda request: request.url.startswith(app.url) or faults.append(request.url))
    page.goto(app.url)
    yield page
    page.close()
    assert faults == []


def drop(page, path, target):
    files = page.evaluate_handle(
        """([name, bytes]) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([new Uint8Array(bytes)], name));
            return transfer;
        }""",
        [path.name, list(path.read_bytes())],
    )
    page.dispatch_event("main", "dragover", {"dataTransfer": files})
    zone = page.get_by_text(target, exact=True)
    expect(zone).to_be_visible()
    zone.dispatch_event("drop", {"dataTransfer": files})


def tab_to(page, target):
    expect(target).to_be_visible()
    for _ in range(40):
        page.keyboard.press("Tab")
        if target.evaluate("element => element === document.activeElement"):
            return
    pytest.fail("Tab does not reach it")


def test_open_edit_drop_and_get_the_pdf(app, page, tmp_path):
    verdict = page.get_by_label("Verdict")
    expect(page.get_by_text("This folder has no workbook yet")).to_be_visible()
    phone = device(app.folder / "phone #1 & 100%.xlsx")
    page.get_by_role("link", name=phone.name).click()
    expect(verdict).to_contain_text("Pass")
    expect(page.locator(".bars")).to_contain_text("0.750")
    page.get_by_role("link", name="Body", exact=True).click()
    expect(page.locator("td.total strong")).to_have_text("0.750")

    edit(phone, lambda workbook: workbook["Values"].cell(2, 3, 1.4))
    expect(verdict).to_contain_text("Over the limit")
    expect(page.locator("td.total strong")).to_have_text("1.125 !")
    expect(page.locator('td[title="Values!C2"]')).to_have_class("number changed")

    drop(page, lab_table(tmp_path / "theirs.xlsx", printed=1.02), "Check it")
    expect(verdict).to_contain_text("Differs")
    expect(page.locator("main .problems")).to_contain_text("Body!D3 Printed 1.02, recomputed 1.20")

    drop(page, lab_table(tmp_path / "mended.xlsx"), "Convert it")
    expect(page.locator("main h1")).to_have_text("mended_TER.xlsx")
    expect(verdict).to_contain_text("0.750")
    page.get_by_role("button", name="PDF", exact=True).click()
    link = page.get_by_label("Files written").get_by_role("link", name="mended_TER.pdf")
    response = page.request.get(link.evaluate("link => link.href"))
    assert response.headers["content-type"] == "application/pdf"
    assert response.body() == (app.folder / "mended_TER.pdf").read_bytes()
    with pdfplumber.open(app.folder / "mended_TER.pdf") as pdf:
        assert "0.750" in pdf.pages[0].extract_text()


def test_the_keyboard_is_enough(app, page):
    device(app.folder / "older.xlsx", a=1.4)
    tab_to(page, page.get_by_role("button", name="New workbook"))
    page.keyboard.press("Enter")
    page.keyboard.type("older\n")
    expect(page.get_by_role("dialog")).to_contain_text("never overwritten")
    page.keyboard.press("Control+A")
    page.keyboard.type("mine")
    tab_to(page, page.get_by_label("Fill it with an example"))
    page.keyboard.press("Space")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Verdict")).to_contain_text("Pass")

    tab_to(page, page.get_by_role("link", name="Summary"))
    page.keyboard.press("ArrowRight")
    expect(page.get_by_role("heading", name="Head: total exposure ratio")).to_be_visible()
    expect(page.get_by_role("link", name="Head", exact=True)).to_be_focused()

    tab_to(page, page.get_by_role("link", name="mine.xlsx"))
    page.keyboard.press("ArrowDown")
    expect(page.get_by_label("Verdict")).to_contain_text("Over the limit")
    tab_to(page, page.get_by_role("button", name="Word"))
    page.keyboard.press("Enter")
    expect(page.get_by_label("Files written")).to_contain_text("older_TER.docx")

    tab_to(page, page.get_by_role("button", name="Quit"))
    page.keyboard.press("Enter")
    expect(page.get_by_text("ter-xl is not running")).to_be_visible()
    assert app.process.wait(PATIENCE_S) == 0


def test_names_stay_text_and_no_verdict_outlives_the_server(app, page):
    name, note = "<img src=x onerror=alert(1)>", '"><script>alert(2)</script>{{ 7 * 7 }}'
    condition = "Body <i>x</i>"
    values = [["Condition", "Position", f"{name} (W/kg)", "B (W/kg)"], [condition, "<u>Back</u>", 1.4, 0.4]]
    peaks = [["Condition", "Position", "Transmitter", "x (mm)", "y (mm)"]]
    peaks += [[condition, "<u>Back</u>", name, 0, 0], [condition, "<u>Back</u>", "B", 5, 5]]
    sheets = standard(values, [f"{name} + B"], settings={"Model": note}, Notes=[["Note"], [note]], Peaks=peaks)
    save(app.folder / "it's &lt;odd.xlsx", sheets)
    page.get_by_role("link", name="it's &lt;odd.xlsx").click()
    expect(page.get_by_label("Verdict")).to_contain_text(name)
    expect(page.locator(".about")).to_contain_text(note)
    tabs = page.locator("#tabs a")
    expect(tabs.filter(has_text="Peak plots")).to_be_visible()
    for tab in tabs.all():
        tab.click()
        expect(tab).to_have_attribute("aria-current", "page")
        expect(page.locator("main :is(img, script, i, u)")).to_have_count(0)
    expect(page.locator("#body")).to_contain_text(note)

    app.process.kill()
    expect(page.get_by_text("ter-xl is not running")).to_be_visible()
    expect(page.get_by_label("Verdict")).to_be_hidden()


def test_a_comparison_follows_both_files(app, page):
    old, _ = device(app.folder / "rev A.xlsx"), device(app.folder / "rev B.xlsx", a=1.0)
    page.get_by_role("link", name="rev B.xlsx").click()
    page.get_by_role("button", name="Compare…").click()
    page.get_by_role("combobox").select_option("rev A.xlsx")
    page.get_by_role("dialog").get_by_role("button", name="Compare").click()
    expect(page.get_by_label("Verdict")).to_contain_text("Totals: 1 rose. Values: 1 rose.")
    expect(page.get_by_label("Worst case of each condition")).to_contain_text("+0.125")
    assert len(list(app.folder.iterdir())) == 2

    device(old, a=1.0)
    expect(page.get_by_label("Verdict")).to_contain_text("Nothing changed")
    page.get_by_role("button", name="Write the changes").click()
    expect(page.locator("#jobs")).to_contain_text("Saved rev B_changes.xlsx")
    assert (app.folder / "rev B_changes.xlsx").is_file()


def test_logs_are_ticked_and_gathered(app, page):
    log(app.folder / "LTE.xlsx", "LTE B2", 0.8), log(app.folder / "WLAN.xlsx", "WLAN 5G", 0.4)
    save(app.folder / "phone.xlsx", standard(None, ["LTE B2 + WLAN 5G"], Measurements=[SCAN_HEADINGS]))
    page.get_by_label("Gather LTE.xlsx").check()
    expect(page.get_by_label("Gather WLAN.xlsx")).to_be_visible()
    page.get_by_role("link", name="WLAN.xlsx").focus()
    page.keyboard.press("Space")
    expect(page.get_by_role("link", name="phone.xlsx")).not_to_contain_text("Reading")
    page.get_by_role("button", name="Gather 2 files").click()
    page.keyboard.type("LTE\n")
    expect(page.get_by_role("dialog")).to_contain_text("LTE.xlsx exists, and is a lab's file")
    page.get_by_label("The device's workbook").fill("phone")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Verdict")).to_contain_text("0.750")
    expect(page.get_by_role("link", name="phone.xlsx")).to_contain_text("0.750")


def test_a_click_outlasts_a_change_of_the_list(app, page):
    path = device(app.folder / "b.xlsx")
    link = page.get_by_role("link", name="b.xlsx")
    expect(link).to_contain_text("Pass")
    link.locator(".name").hover()
    page.mouse.down()
    device(path, a=1.4), device(app.folder / "c.xlsx")
    expect(link).to_contain_text("Over the limit")
    expect(page.get_by_role("link", name="c.xlsx")).to_contain_text("Pass")
    page.mouse.up()
    expect(page.locator("main h1")).to_have_text("b.xlsx")


def test_a_long_list_has_a_filter_and_is_one_stop_of_the_tab_key(app, page):
    for number in range(300):
        (app.folder / f"report {number}.pdf").write_bytes(b"%PDF-")
    device(app.folder / "phone.xlsx")
    expect(page.locator("#files a")).to_have_count(301)
    tab_to(page, page.get_by_role("button", name="Quit"))
    page.get_by_label("Filter the files").fill("PHONE")
    expect(page.locator("#files a:visible")).to_have_count(1)
    page.keyboard.press("Enter")
    expect(page.get_by_label("Verdict")).to_contain_text("Pass")
    page.get_by_label("Filter the files").fill("")
    tab_to(page, page.get_by_role("button", name="PDF", exact=True))


def test_many_tabs_stall_none(app, browser):
    path = device(app.folder / "phone.xlsx")
    with browser.new_context() as window:
        tabs = [window.new_page() for _ in range(8)]
        for tab in tabs:
            tab.goto(f"{app.url}#file=phone.xlsx")
            expect(tab.get_by_label("Verdict")).to_contain_text("Pass")
        # Sooner than the 20 s after which a request for news ends by itself.
        assert tabs[0].evaluate("fetch('icon.svg', {signal: AbortSignal.timeout(10000)}).then((answer) => answer.ok)")
        device(path, a=1.4)
        for tab in tabs:
            expect(tab.get_by_label("Verdict")).to_contain_text("Over the limit")


@pytest.mark.parametrize(("name", "tab"), [("A3LSMG977U", "Hotspot"), ("2BVCPGC603606-body-worn", "Body-worn")])
def test_beside_excel_the_position_and_the_totals_are_in_view(app, page, name, tab):
    shutil.copy(ROOT / "sample_workbooks" / f"{name}.xlsx", app.folder)
    page.set_viewport_size({"width": 960, "height": 900})
    page.goto(f"{app.url}#file={name}.xlsx&tab={tab}")
    worst = page.locator("#body td.total strong").first
    expect(worst).to_be_visible()
    is_on_top = """(cell) => {
        const box = cell.getBoundingClientRect();
        return cell.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2));
    }"""
    worst.evaluate("(cell) => { const frame = cell.closest('.frame'), left = frame.scrollLeft; "
                   "cell.scrollIntoView({block: 'center'}); frame.scrollLeft = left; }")  # fmt: skip
    assert worst.evaluate(is_on_top)
    assert worst.locator("xpath=ancestor::tbody//td[@data-pinned='1']").first.evaluate(is_on_top)
    page.get_by_role("button", name="Write workbook").click()
    expect(page.locator("#jobs")).to_contain_text("Saved")
    main, notice = (page.locator(part).bounding_box() for part in ("main", "#notices"))
    assert main["y"] + main["height"] <= notice["y"] + 1


def test_it_follows_the_dark_mode_of_the_system(app, page):
    device(app.folder / "phone.xlsx", a=1.4)
    page.goto(f"{app.url}#file=phone.xlsx&tab=Body")

    def lightness(part, colour):
        text = page.locator(part).first.evaluate(f"element => getComputedStyle(element).{colour}")
        return sum(map(int, re.findall(r"\d+", text)[:3])) / 765

    for scheme, is_dark in (("light", False), ("dark", True)):
        page.emulate_media(color_scheme=scheme)
        for part in ("td.number", "td[data-marks~=over]", "th"):
            assert (lightness(part, "backgroundColor") < 0.3, lightness(part, "color") > 0.6) == (is_dark, is_dark)


def test_where_both_workbooks_were_edited_it_asks(app, page):
    source = device(app.folder / "phone.xlsx")
    edit(ter_xl.run(source).output, lambda workbook: workbook["Values"].cell(2, 3, 1.4))
    device(source, a=0.4)
    page.get_by_role("link", name="phone.xlsx").click()
    expect(page.get_by_label("Verdict")).to_contain_text("Both phone.xlsx and phone_TER.xlsx were edited")
    assert app.post("write/pdf", file="phone.xlsx")[0] == 400
    page.get_by_role("link", name="Compare the two").click()
    expect(page.get_by_label("Verdict")).to_contain_text("Totals: 1 rose.")
    page.get_by_role("link", name="Back to the results").click()
    page.get_by_role("button", name="Work on phone_TER.xlsx").click()
    expect(page.get_by_label("Verdict")).to_contain_text("1.125")
    page.get_by_role("button", name="work on phone.xlsx").click()
    expect(page.get_by_label("Verdict")).to_contain_text("0.500")
