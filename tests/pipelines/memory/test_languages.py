"""Rows and documents in the wrong language, and languages that nobody has named."""

import zipfile

import pytest

from alignlib.formats.documents.pairing import pair_documents
from alignlib.formats.pairs.detect import surely_has_pairs
from alignlib.formats.stored.profile import read_profile, shipped_profile
from alignlib.options import Reading
from alignlib.pipelines.stages.aligner import Aligner
from benchmarks.common import GoldSet, write_lines
from benchmarks.documents import split_pairs
from benchmarks.memory import filtered
from benchmarks.noise import with_untranslated
from tests.support import CASES, manifest_of, rows_of, tsv_of, units_of
from tests.texts import GARDEN, table_of

EN, DE, FR = GARDEN["en"], GARDEN["de"], GARDEN["fr"]
EN_MORE = ["Plot 17 pays 240 euros to Anna Lindqvist.", "Call Marek Novak on 555 0134."]
DE_MORE = [
    "Parzelle 17 zahlt 240 Euro an Anna Lindqvist.",
    "Rufen Sie Marek Novak unter 555 0134 an.",
]
EN_DE = "--source-lang en --target-lang de"


@pytest.fixture
def memory(cli, tmp_path):
    def run(sources, targets, flags=""):
        (tmp_path / "in.tsv").write_text(table_of(sources, targets), "utf-8")
        folder = tmp_path / "run"
        done = cli("memory", tmp_path / "in.tsv", *flags.split(), "--overwrite", "-o", folder)
        assert done.status == 0, done.err
        done.run = folder
        done.languages = manifest_of(folder)["languages"]
        done.rejected = [(row["reason"], row["detail"]) for row in tsv_of(folder / "rejected.tsv")]
        return done

    return run


def test_languages_that_are_not_given_are_detected_and_said(memory):
    done = memory(EN, DE, "--no-glossary")
    assert done.languages == ["en", "de"]
    assert "the targets seem to be in German (de); if not, give --target-lang" in done.err
    assert "x-source" not in done.err + (done.run / "memory.tmx").read_text()


def test_one_language_on_both_sides_is_not_taken_for_two(memory):
    assert memory(EN, EN[1:] + EN[:1], "--no-glossary").languages == [None, None]


def test_an_export_detects_the_languages_that_its_run_lacks(cli, tmp_path):
    (tmp_path / "in.tsv").write_text(table_of(EN, DE), "utf-8")
    cli("align", tmp_path / "in.tsv", "-o", tmp_path / "run")
    assert 'xml:lang="de"' in cli("export", tmp_path / "run", "--format", "tmx").out


def test_a_row_in_a_third_language_is_rejected_with_its_name(memory):
    done = memory(EN + EN[:1] + FR[1:2], DE + FR[:1] + DE[1:2], f"{EN_DE} --no-glossary")
    assert done.rejected == [
        ("language", "the target seems to be in French"),
        ("language", "the source seems to be in French"),
    ]


@pytest.mark.parametrize(
    ("targets", "flags", "warning"),
    [
        (
            DE,
            "--source-lang de --target-lang en",
            "English, not in German: are the two sides swapped?",
        ),
        (FR, EN_DE, "the targets seem to be in French, not in German\n"),
    ],
)
def test_text_that_contradicts_the_flags_is_warned_of(memory, targets, flags, warning):
    done = memory(EN, targets, f"{flags} --no-glossary")
    assert (warning in done.err, len(done.rejected)) == (True, 5)
    assert memory(EN, targets, f"{flags} --no-glossary --keep-other-languages").rejected == []


def test_a_language_that_the_identifier_lacks_is_not_judged(memory):
    done = memory(EN, FR, "--source-lang en --target-lang mi --no-glossary")
    assert done.rejected == []
    assert manifest_of(done.run)["counts"]["checked_languages"] == ["en", None]


def test_kept_copies_and_other_languages_teach_neither_the_model_nor_the_glossary(memory):
    sources = EN * 24 + ["The wheelbarrow stands behind the greenhouse."] * 12
    targets = (DE + FR) * 12 + sources[-12:]
    flags = f"{EN_DE} --keep-copies --keep-other-languages --keep-duplicates"
    done = memory(sources, targets, flags)
    assert done.rejected == []
    learned = Aligner.load(done.run).model.vocabularies[1].words.to_pylist()
    assert {"garten", "jardin", "wheelbarrow"}.intersection(learned) == {"garten"}
    terms = " ".join(row["target"] for row in tsv_of(done.run / "lexicon.tsv")).split()
    assert terms
    assert set(terms).isdisjoint({"le", "les", "et", "jardin", "wheelbarrow", "the"})


def test_keeping_copies_keeps_no_half_translated_row(memory):
    targets = [EN[0], EN[1].replace("Every", "Jeder"), *DE[2:]]
    done = memory(EN, targets, f"{EN_DE} --no-glossary --keep-copies")
    assert done.rejected == [("language", "the target is mostly the source again")]


def test_a_later_night_is_held_to_the_languages_of_the_first(cli, tmp_path):
    night = "memory", tmp_path / "in", "--incremental", "--no-glossary", "-o", tmp_path / "run"
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "a.tsv").write_text(table_of(EN, DE), "utf-8")
    cli(*night)
    (tmp_path / "in" / "b.tsv").write_text(table_of(EN[:2], FR[:2]), "utf-8")
    assert "French, not in German" in cli(*night).err
    assert units_of(tmp_path / "run" / "memory.tmx") == list(zip(EN, DE, strict=True))


@pytest.mark.parametrize("share", [0.6, 0.9])
def test_untranslated_rows_cost_few_sound_ones(cli, data, tmp_path, share):
    pairs = [pair for pair in split_pairs(GoldSet("epps-en-es", 4000).lines("train")) if all(pair)]
    rows, sound = with_untranslated(pairs, share)
    corpus = write_lines(tmp_path / "in.txt", list(map(" ||| ".join, rows)))
    assert cli("memory", corpus, "--no-glossary", "-o", tmp_path / "run").status == 0
    rejected = filtered(tmp_path / "run").keys()
    assert len(rejected & sound) < 0.04 * len(sound)
    assert len(rejected - set(sound)) > 0.98 * (len(rows) - len(sound))


@pytest.mark.parametrize(
    ("name", "arguments", "units"),
    [
        ("bilingual-one-file", f"rules.pdf {EN_DE}", 8),
        ("one-folder-no-tags", f"mixed {EN_DE} --pair-by content", 8),
        ("one-folder-no-tags", f"mixed {EN_DE}", 8),
        ("untagged-default-language", f"site {EN_DE}", 8),
        ("subtitles-bilingual", "film.en.srt film.de.srt", 4),
        ("subtitles-bilingual", f"film.de.srt {EN_DE}", 4),
    ],
)
def test_both_languages_in_one_folder_or_file(case, name, arguments, units):
    done = case(f"languages/{name}", arguments)
    assert (len(done.units), done.units[0], done.languages) == (units, (EN[0], DE[0]), "en de")


@pytest.mark.parametrize(
    ("names", "language"),
    [
        (["page.md", "page.zh-hant.md", "page.zh-hans.md"], "zh-Hant"),
        (["page.md", "page.pcm.md", "page.de.md"], "pcm"),
        (["page.md", "page.pt-br.md", "page.pt.md"], "pt-BR"),
        (["page.md", "page.pt.md", "page.pt-br.md"], "pt"),
        (["made-in-de.md", "made-in-de.de.md"], "de"),
    ],
)
def test_a_page_pairs_with_its_namesake_that_has_the_tag(tmp_path, names, language):
    for name in names:
        (tmp_path / name).touch()
    (pair,) = pair_documents(tmp_path, tmp_path, ("en", language)).pairs
    assert [pair.source.name, pair.target.name] == names[:2]


def test_a_file_that_lacks_one_of_the_two_languages_is_refused(case):
    done = case("languages/subtitles-bilingual", f"film.en.srt {EN_DE}")
    assert done.refused("has no text in German")


def test_untranslated_sentences_go_however_small_the_run(case):
    done = case("languages/untranslated", f"en.html de.html {EN_DE}")
    assert (len(done.units), done.reasons) == (2, ["language"] * 2)


def test_a_document_in_another_language_is_not_paired_by_content(case):
    done = case("languages/wrong-language-paired", f"ours theirs {EN_DE}")
    assert done.refused("final-1.txt is in French, not German")
    kept = case("languages/wrong-language-paired", f"ours theirs {EN_DE} --keep-other-languages")
    assert len(kept.units) == 8


def test_a_namesake_in_another_language_is_skipped(cli, tmp_path):
    for name, sentences in {"a/1": EN, "b/1": DE, "a/2": EN[::-1], "b/2": FR[::-1]}.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        write_lines(tmp_path / f"{name}.txt", sentences)
    command = "memory", tmp_path / "a", tmp_path / "b", *EN_DE.split(), "--no-glossary"
    assert cli(*command, "-o", tmp_path / "run").status == 0
    (skipped,) = tsv_of(tmp_path / "run" / "skipped.tsv")
    assert skipped["reason"] == "other_language"
    assert skipped["cause"].endswith("2.txt is in French, not German")
    assert len(rows_of(tmp_path / "run")) == 5


def test_pages_that_share_only_their_headings_are_not_paired(case):
    assert case("languages/short-pages-mispaired", "en de").refused("no two documents")


def test_short_labels_whose_words_occur_nowhere_else_are_kept(case):
    assert case("languages/short-labels-rejected", "ui.tsv").reasons == []


def test_a_fraction_is_not_its_digits(case):
    done = case("languages/number-mismatch-kept", "in.tsv")
    assert done.reasons == ["numbers"] * 3
    detail = tsv_of(done.run / "rejected.tsv")[1]["detail"]
    assert detail == "only the source has 0.5; only the target has 5"


@pytest.mark.parametrize("flag", ["", "--target-lang ca", "--target-lang ca-valencia"])
def test_a_catalogue_in_a_locale_with_a_modifier(case, flag):
    done = case("languages/po-language-modifier", f"app.po --source-lang en {flag}")
    assert (len(done.units), done.languages) == (2, "en ca-valencia")


def test_a_catalogue_is_turned_only_if_its_messages_are_in_the_target_language(cli, tmp_path):
    def run(language, translations, flags):
        entries = (f'msgid "{e}"\nmsgstr "{f}"\n' for e, f in zip(EN, translations, strict=True))
        head = f'msgid ""\nmsgstr "Language: {language}\\n"\n'
        file = write_lines(tmp_path / "app.po", [head, *entries])
        return cli("memory", file, *flags.split(), "--no-glossary", "-o", tmp_path / "run")

    assert run("en_GB", EN, EN_DE).refused("it translates into en-GB from en")
    assert run("de", DE, "--source-lang de").status == 0
    assert units_of(tmp_path / "run" / "memory.tmx")[0] == (DE[0], EN[0])


def test_the_lexicon_takes_the_profiles_of_the_languages_that_its_file_states(cli, tmp_path):
    file = CASES / "languages/lexicon-ignores-file-languages/in.tmx"
    assert cli("lexicon", file, "-o", tmp_path / "run").status == 0
    for side, language in (("source", "en"), ("target", "de")):
        used = read_profile(tmp_path / "run" / f"{side}_profile.toml")
        assert used == read_profile(shipped_profile(language))


def test_rows_that_run_the_other_way_are_warned_of_and_rejected(memory):
    done = memory(
        [*EN, *DE[:2], "Fenster schließen"], [*DE, *EN[:2], "Close the window"], "--no-glossary"
    )
    assert "at least 38% of the rows seem to run the other way" in done.err
    assert done.languages == ["en", "de"]
    assert done.rejected == [("language", "the sides seem to be swapped")] * 3


def test_an_unfinished_translation_does_not_stand_in_for_its_original(cli, tmp_path):
    pages = {"1": [FR[0], *EN[1:], *EN_MORE], "2": EN + EN_MORE, "3": DE + DE_MORE}
    (tmp_path / "in").mkdir()
    for name, sentences in pages.items():
        (tmp_path / "in" / f"{name}.md").write_text("\n\n".join(sentences), "utf-8")
    done = cli("memory", tmp_path / "in", *EN_DE.split(), "--no-glossary", "-o", tmp_path / "run")
    assert done.status == 0
    (skipped,) = tsv_of(tmp_path / "run" / "skipped.tsv")
    assert skipped["cause"].endswith("2.md again, but partly in another language")
    assert units_of(tmp_path / "run" / "memory.tmx")[0] == (EN[0], DE[0])


def test_pages_that_are_indented_with_tabs_are_no_tables(cli, tmp_path):
    (tmp_path / "in").mkdir()
    for name, sentences in {"1": EN + EN_MORE, "2": DE + DE_MORE}.items():
        lines = [f"<p>\t{sentence}\t</p>" for sentence in sentences]
        write_lines(tmp_path / "in" / f"{name}.html", lines)
    done = cli("memory", tmp_path / "in", *EN_DE.split(), "--no-glossary", "-o", tmp_path / "run")
    assert done.status == 0
    assert units_of(tmp_path / "run" / "memory.tmx")[0] == (EN[0], DE[0])


def test_a_book_is_no_archive_of_pairs_whatever_its_first_member(tmp_path):
    with zipfile.ZipFile(tmp_path / "book.epub", "w") as book:
        book.writestr("cover.png", bytes(200_000))
        book.writestr("mimetype", "application/epub+zip")
    assert not surely_has_pairs(tmp_path / "book.epub", Reading())
