"""The verdict's three states, as a planner sees them."""

import pytest
from playwright.sync_api import expect

_COLOUR_OF = """name => {
    const probe = document.body.appendChild(document.createElement("i"));
    probe.style.color = `var(${name})`;
    return getComputedStyle(probe).color;
}"""


@pytest.mark.parametrize(
    ("query", "heading", "colour", "marks"),
    [
        ("range.design_km=450&modulator.half_fov_deg=1.5", "Passes.", "--good", "✓✓✓✓"),
        ("range.design_km=450", "Passes with a caution.", "--warn", "✓!✓✓"),
        ("requirement.max_volume_u=1", "Fails on outage and volume.", "--bad", "✓✗✓✗"),
    ],
)
@pytest.mark.views
def test_words_colour_and_marks_agree(new_tab, query, heading, colour, marks):
    tab = new_tab(f"/geometry?{query}")
    assert tab.text("#verdict strong") == heading
    expected = tab.page.evaluate(_COLOUR_OF, colour)
    expect(tab.page.locator("#verdict")).to_have_css("border-left-color", expected)
    assert "".join(tab.page.locator("#headline .mark").all_text_contents()) == marks


@pytest.mark.parametrize("width", [1440, 390])
@pytest.mark.views
def test_the_slider_stays_under_the_pointer_as_the_verdict_changes(new_tab, width):
    tab = new_tab("/geometry?range.design_km=410&modulator.half_fov_deg=1.5", width=width)
    slider, headline = tab.page.locator("#range-slider"), tab.page.locator("#headline")
    box = slider.bounding_box()
    height = box["y"] + box["height"] / 2
    tab.page.mouse.move(box["x"] + 8, height)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + 0.8 * box["width"], height, steps=5)
    expect(tab.page.locator("#verdict")).to_contain_text("Fails on BER and outage")
    assert slider.bounding_box() == box
    tab.page.mouse.up()
    tab.settle()
    assert headline.evaluate("all => all.scrollHeight - all.clientHeight") == 0
