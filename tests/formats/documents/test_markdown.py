"""Markdown as the generators of sites extend it."""

import pytest

from alignlib.formats.documents.omissions import Cause
from tests.formats.documents.support import left_out_of, read_paragraphs, texts_of


@pytest.fixture
def write(tmp_path):
    def written(text, name="a.md"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return written


@pytest.mark.parametrize(
    ("page", "texts"),
    [
        ("---\ntitle: A\n---\nText", ["Text"]),
        ('+++\ntitle = "A"\n+++\nText', ["Text"]),
        ('{\n  "title": "A"\n}\nText', ["Text"]),
        ("---\n\nText\n\n---\nMore", ["Text", "More"]),
        (
            "# Hours {#hours}\n## Fees { #fees .wide }\n## Dogs {/*dogs*/}",
            ["Hours", "Fees", "Dogs"],
        ),
        ("Text\n{: .note }\n\n[TOC]\n\n*[CSS]: Style", ["Text"]),
        ("Use {braces} and {a, b}.", ["Use {braces} and {a, b}."]),
        ('!!! note "Mind"\n    Text\n\n    More\n\nAfter', ["Mind", "Text", "More", "After"]),
        (
            '=== "One"\n\n    ??? tip\n\n        Text\n\n        ```\n        code\n        ```',
            ["One", "Text"],
        ),
        ("!!! note\n    Text\n\n        code", ["Text"]),
        (":::tip[Mind]\nText\n:::\n::: warning Care\nMore\n:::", ["Mind", "Text", "Care", "More"]),
        ("/// note | Mind\n\nText\n\n///", ["Mind", "Text"]),
        ("```{note} Mind\n:class: wide\nText\n```\nAfter", ["Mind", "Text", "After"]),
        ("> [!WARNING]\n> Text\n\n> [!tip] Mind\n> More", ["Text", "Mind", "More"]),
        ('{{% alert title="Mind" %}}\nText\n{{% /alert %}}', ["Mind", "Text"]),
        ("Before\n{{< highlight go >}}\nx := 1\n{{< /highlight >}}\nAfter", ["Before", "After"]),
        ('A {{< term text="pod" id="p" >}} runs.', ["A pod runs."]),
        (
            'See [the map]({{< ref "map.md" >}}) and [this]({{ site.url }}/a).',
            ["See the map and this."],
        ),
        ("Open at {{ site.opening_hour }} daily.", ["Open at {{ site.opening_hour }} daily."]),
        ("{% include head.html %}\nText {% raw %}here{% endraw %}.", ["Text here."]),
        ("Pay {% if a %}now{% else %}later{% endif %}.", ["Pay now."]),
        ("Write `{{< note >}}` or `<Tabs>`.", ["Write {{< note >}} or <Tabs>."]),
        ("```\n::: tip\n```\nText", ["Text"]),
        ("See {ref}`the map <map>`.\n\n+++ {}\n\n{* a.py *}", ["See the map."]),
        ("# Hours[[hours]]\n\n{#if a}\nText\n{:else}\n\nMore\n{/if}", ["Hours", "Text", "More"]),
        (
            '- Pump\n  - : A {{Glossary("a", "tool")}} for {{cssxref("b_c")}}.',
            ["Pump", "A tool for b_c."],
        ),
        ("- [x] Done\n- [ ] Open", ["Done", "Open"]),
        ("Pump\n: It moves water.", ["Pump", "It moves water."]),
        ('<p markdown="1">\nSee [the map](a.html).\n</p>', ["See the map."]),
        ("import duties are high", ["import duties are high"]),
    ],
)
def test_a_sites_markup_goes_and_its_text_stays(write, page, texts):
    assert texts_of(read_paragraphs(write(page))) == texts


def test_mdx_has_components_and_no_indented_code(write):
    page = """import {
  Tabs,
} from "./tabs";
export const size = {
  wide: true,
};

<Tabs values={[{a: "b > c"}]}>
  <TabItem
    label="First">
    Press <Key>**Enter**</Key> now.{/* check */}
  </TabItem>
</Tabs>
"""
    assert texts_of(read_paragraphs(write(page, "a.mdx"))) == ["First", "Press Enter now."]


@pytest.mark.parametrize("name", ["a.qmd", "a.Rmd"])
def test_quarto_and_r_markdown_are_markdown(write, name):
    assert texts_of(read_paragraphs(write("# Use {#sec-use}\n```{r}\nplot(x)\n```", name))) == [
        "Use"
    ]


def test_what_is_left_out_is_counted(write):
    path = write("+++\na = 1\n+++\nText {#id}\n\n```\nrun()\n```")
    assert left_out_of(path) == [
        (Cause.MARKUP, "+++ a = 1 +++"),
        (Cause.MARKUP, "{#id}"),
        (Cause.CODE, "run()"),
    ]
