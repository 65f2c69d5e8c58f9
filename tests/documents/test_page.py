"""The HTML report, as text and in a real browser."""

import shutil
from html.parser import HTMLParser

import pytest

from derive.documents.page import Item, Section, mathml, page
from derive.verify.verdict import Status, Verdict

FLAGS = (
    "--headless --no-sandbox --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)


def test_an_authors_text_stays_text():
    name = '<b>a_b & 50%</b>"'
    verdict = Verdict(
        Status.REFUTED, counterexample={name: name}, correction=name, reason=name, provided=(name,)
    )
    item = Item(name, rf"\text{{{name}}} \href{{notes.html}}{{x}}", verdict, name, name)
    html = page(name, [Section(name, [item])], intro=name)
    bold, links = [], []

    class Reader(HTMLParser):
        def handle_starttag(self, tag, attributes):
            bold.extend([tag] * (tag == "b"))
            links.extend(value for key, value in attributes if key in ("href", "src"))

    Reader().feed(html)
    assert (bold, links) == (["b"], ["#step-0"])


def test_what_cannot_be_typeset_is_shown_as_its_source():
    assert mathml(r"\left( x <") == r"<code>\left( x &lt;</code>"


@pytest.mark.slow
def test_the_page_renders_offline_and_filters(checked, write):
    webdriver = pytest.importorskip("selenium.webdriver")
    if not (driver := shutil.which("chromedriver")):
        pytest.skip("needs chromedriver")
    report = checked("$$ y = \\frac{2x}{4} = \\frac{x}{2}\n= \\frac{x}{3} $$")
    options = webdriver.ChromeOptions()
    for flag in FLAGS.split():
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        browser.get(write("report.html", report.to_html()).as_uri())

        def found(selector):
            return [each for each in browser.find_elements("css selector", selector) if each.is_displayed()]

        assert [mark.text for mark in found("article .mark")] == ["given", "proved", "refuted"]
        above, below = found("article.refuted mfrac > *")[:2]
        assert above.rect["y"] + above.rect["height"] <= below.rect["y"]
        assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
        found("#attention")[0].click()
        assert [mark.text for mark in found("article .mark")] == ["refuted"]
