import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import alignlib
from alignlib.formats.stored.translation_cache import TranslationCache
from alignlib.pipelines.sbi import gathering as job
from alignlib.pipelines.sbi import segments
from alignlib.pipelines.stages import prepare
from alignlib.translators import libretranslate
from alignlib.translators.amazon import Amazon
from tests.support import CASES, folder_bytes, synthetic
from tests.translators.servers import serving

SMALL = synthetic(12)
PRESSURE = ("--weights", "pressure")


@pytest.fixture
def service(monkeypatch):
    with serving(SMALL.lexicon) as service:
        monkeypatch.setenv("AWS_ENDPOINT_URL", service.url)
        monkeypatch.setattr(libretranslate, "_BACKOFF_SECONDS", 0)
        monkeypatch.setattr(libretranslate, "_LIMIT_SECONDS", 0)
        monkeypatch.setattr(prepare, "SHARD_ROWS", 5)
        yield service


@pytest.fixture(params=["amazon", "libretranslate"])
def command(request, service, tmp_path):
    source = ["--amazon"] if request.param == "amazon" else ["--libretranslate", service.url]
    languages = ["--source-lang", "en", "--target-lang", "xx", "--max-segment", 2]
    return [
        "sbi",
        "align",
        SMALL.write(tmp_path / "in"),
        *source,
        *languages,
        *PRESSURE,
        "--cache",
        tmp_path / "cache",
    ]


@pytest.fixture
def dictionary(corpus, tmp_path):
    (tmp_path / "words.tsv").write_text("".join(f"{e}\t{f}\n" for e, f in corpus.lexicon.items()))
    return tmp_path / "words.tsv"


def wanted():
    return {
        (language, " ".join(words[start : start + length]))
        for language, side in (("en", SMALL.source), ("xx", SMALL.target))
        for words in map(str.split, side)
        for length in (1, 2)
        for start in range(len(words) - length + 1)
    }


def test_each_sub_segment_is_paid_for_once_and_as_foretold(cli, command, service):
    characters = sum(len(text) for _, text in wanted())
    assert cli(*command, "--dry-run").lines[-1] == f"to be billed: {characters:,} characters"
    assert cli(*command, "--budget", characters - 1).refused("--budget", "nothing was sent")
    assert service.translated == []

    service.faults = [(429, "TooManyRequestsException"), (500, "InternalServerException")]
    links = cli(*command, "--budget", characters).lines
    assert sum(a == b for a, b in zip(links, SMALL.gold, strict=True)) >= 10
    assert cli(*command, "--budget", 0).lines == links
    assert sorted(service.translated) == sorted(wanted())


def test_a_failure_stops_the_run_and_loses_no_translation(cli, command, service, tmp_path):
    service.fails_after = 100
    failed = cli(*command, "-o", tmp_path / "run")
    assert (failed.status, "AccessDenied" in failed.err) == (1, True)
    assert cli("export", tmp_path / "run").status == 2
    cached = sum(len(pq.read_table(file)) for file in tmp_path.glob("cache/*/*.parquet"))
    assert cached == len(service.translated) >= 100
    service.fails_after = None
    assert cli(*command, "-o", tmp_path / "run").status == 0
    assert sorted(service.translated) == sorted(wanted())


def test_a_repeated_task_pays_nothing_again(cli, command, service, monkeypatch):
    translate = segments.Untranslated.translate
    steps = segments.Untranslated
    monkeypatch.setattr(steps, "translate", lambda *task: translate(*task) and translate(*task))
    assert cli(*command).lines == cli(*command).lines
    assert sorted(service.translated) == sorted(wanted())


def test_the_key_comes_from_the_environment_and_is_written_nowhere(
    cli, service, tmp_path, monkeypatch
):
    command = [
        "sbi",
        "align",
        SMALL.write(tmp_path / "in"),
        "--cache",
        tmp_path / "cache",
        "-o",
        tmp_path / "run",
    ]
    command += ["--source-lang", "en", "--target-lang", "xx", "--libretranslate"]
    service.key = "right-secret"
    monkeypatch.setenv("LIBRETRANSLATE_API_KEY", "wrong-secret")
    outcomes = [cli(*command, service.url), cli(*command, f"{service.url}?api_key=secret")]
    monkeypatch.setenv("LIBRETRANSLATE_API_KEY", "right-secret")
    outcomes.append(cli(*command, service.url))
    assert [outcome.status for outcome in outcomes] == [1, 2, 0]
    assert not any("secret" in outcome.err for outcome in outcomes)
    assert not any(b"secret" in data for data in folder_bytes(tmp_path).values())


@pytest.mark.parametrize(
    "faults", [[(200, "no translations here")], [(503, "down")] * 20, [(302, "moved")]]
)
def test_a_bad_answer_is_never_taken_for_no_translation(service, tmp_path, faults):
    service.faults = list(faults)
    translator = libretranslate.LibreTranslate(service.url, "en", "xx")
    with pytest.raises(alignlib.SourceError, match=faults[0][1]):
        TranslationCache(tmp_path).add(["a"], translator.translate(["a"]), [])
    assert TranslationCache(tmp_path).files() == []


def test_joining_gives_what_broadcasting_gives(cli, command, dictionary, tmp_path, monkeypatch):
    cli("align", command[2], "-o", tmp_path / "words")
    command += ["--dictionary", dictionary, "--phrases", tmp_path / "words", "--spelling", "-o"]
    cli(*command, tmp_path / "broadcast")
    monkeypatch.setattr(job, "BROADCAST_ENTRIES", 0)
    assert "join" in cli(*command, tmp_path / "joined").err
    assert folder_bytes(tmp_path / "joined" / "links") == folder_bytes(
        tmp_path / "broadcast" / "links"
    )


def test_one_pair_at_a_time_shares_the_cache_and_the_result(cli, service, tmp_path):
    options = {
        "libretranslate": service.url,
        "source_lang": "en",
        "target_lang": "xx",
        "max_segment": 2,
    }
    aligner = alignlib.SbiAligner(**options, cache=tmp_path / "cache")
    pairs = list(zip(SMALL.source, SMALL.target, strict=True))
    links = [
        " ".join(f"{k.source}-{k.target}" for k in aligner.align(*pair).links) for pair in pairs
    ]
    flags = [
        part for name, value in options.items() for part in ("--" + name.replace("_", "-"), value)
    ]
    assert (
        cli(
            "sbi", "align", SMALL.write(tmp_path / "in"), *flags, "--cache", tmp_path / "cache"
        ).lines
        == links
    )
    frugal = alignlib.SbiAligner(**options, cache=tmp_path / "cache", budget=3)
    assert frugal.align(*pairs[0]) == aligner.align(*pairs[0])
    with pytest.raises(alignlib.InputError, match="but budget leaves 3"):
        frugal.align("unseen", "words")
    assert sorted(service.translated) == sorted(wanted())


def test_every_dictionary_format_gives_the_same_links(cli, tmp_path):
    (tmp_path / "in").write_text("the red house 's NA ||| null la casa roja de\n")
    entries = [("Red House", "casa roja"), ("house", "casa"), ("'s", "de"), ("NA", "null")]
    files = {
        "tsv": "source\ttarget\n" + "".join(f'"{e}"\t{f}\t1\n' for e, f in entries),
        "swapped": "Target\tSource\n" + "".join(f"{f}\t{e}\n" for e, f in entries),
        "moses": "".join(f"{e} ||| {f} ||| 0.5 ||| 0-0\n" for e, f in entries).replace(
            "'", "&apos;"
        ),
        "hunalign": "".join(f"{f} @ {e}\n" for e, f in entries),
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    pq.write_table(
        pa.Table.from_pylist([{"tgt": f, "src": e} for e, f in entries]), tmp_path / "parquet"
    )
    for name in (*files, "parquet"):
        outcome = cli("sbi", "align", tmp_path / "in", "--dictionary", tmp_path / name, *PRESSURE)
        assert outcome.lines == ["1-2 2-2 2-3 3-4 4-0"]


def test_a_run_or_a_model_is_a_source(cli, corpus, corpus_file, tmp_path):
    cli("align", corpus_file, "--limit", 500, "-o", tmp_path / "run")
    for source in (tmp_path / "run", tmp_path / "run" / "model"):
        links = cli("sbi", "align", corpus_file, "--phrases", source, *PRESSURE).lines
        assert sum(a == b for a, b in zip(links[500:], corpus.gold[500:], strict=True)) > 80
        words = (
            alignlib.SbiAligner(phrases=source)
            .align(corpus.source[550], corpus.target[550])
            .words()
        )
        assert set(words) == {(e, corpus.lexicon[e]) for e in corpus.source[550].split()}


@pytest.mark.parametrize("objective", ["likelihood", "aer", "f"])
def test_training_learns_to_distrust_a_bad_source(
    cli, corpus, corpus_file, dictionary, tmp_path, objective
):
    wrong = zip(corpus.source, corpus.target, strict=True)
    with dictionary.open("a") as file:  # the first two words, with the translation of the last
        file.writelines(
            f"{' '.join(e.split()[:2])}\t{f.split()[-1]}\n"
            for e, f in wrong
            if e.split()[-1] not in e.split()[:-1]
        )
    lines = dictionary.read_text().splitlines(keepends=True)
    dictionary.write_text("".join(lines[1:120:2] + lines[120:]))
    (tmp_path / "gold").write_text("\n".join(corpus.gold[:100]))
    common = (corpus_file, "--dictionary", dictionary, "--max-segment", 2)
    train = (
        "sbi",
        "train",
        *common,
        "--gold",
        tmp_path / "gold",
        "-o",
        tmp_path / "w.json",
        "--no-context",
    )
    folds = json.loads(cli(*train, "--objective", objective, "--folds", 3, "--json").out)
    errors = []
    for weights in ("pressure", tmp_path / "w.json"):
        (tmp_path / "links").write_text(cli("sbi", "align", *common, "--weights", weights).out)
        errors.append(
            json.loads(cli("evaluate", tmp_path / "gold", tmp_path / "links", "--json").out)["aer"]
        )
    assert max(folds["aer"], errors[1]) < errors[0] - 0.02
    assert cli(*train).refused("--overwrite")


def test_bad_settings_are_explained(cli, corpus_file, dictionary, tmp_path):
    align = ("sbi", "align", corpus_file)
    assert cli(*align).refused("give a source")
    assert cli(*align, "--amazon").refused("--source-lang")
    assert cli(*align, "--spelling", "--max-segment", 9).refused("up to 5")
    assert cli(*align, "--dictionary", tmp_path / "absent").refused("absent")
    good = '{"format": "alignlib weights", "version": 1, "cover": [[1]], "context": {"covered bias": 0}}'
    for old, new in (
        ("[[1]]", "[[1, 2]]"),
        ("covered", "cover"),
        ("[[1", "[[NaN"),
        ('n": 1', 'n": 2'),
    ):
        (tmp_path / "w").write_text(good.replace(old, new))
        assert cli(*align, "--spelling", "--weights", tmp_path / "w").refused(tmp_path / "w")


def test_after_a_429_libretranslate_is_left_alone_for_its_minute(service, monkeypatch):
    monkeypatch.setattr(libretranslate, "_LIMIT_SECONDS", 61)
    monkeypatch.setattr(libretranslate.time, "sleep", (waits := []).append)
    translator = libretranslate.LibreTranslate(service.url, "en", "xx")
    service.faults = [(429, "Slowdown")] * 2
    assert (list(translator.translate(["a"])), waits) == (["a"], [61, 61])
    service.faults = [(429, "Slowdown")] * 20
    with pytest.raises(alignlib.SourceError, match="429"):
        list(translator.translate(["a"]))
    assert len(service.faults) == 16


@pytest.mark.parametrize(
    ("given", "sent"),
    [("zh-Hans", "zh"), ("zh_Hant_HK", "zh-TW"), ("FR-ca", "fr-CA"), ("en-GB", "en"), ("nb", "no")],
)
def test_amazon_is_sent_its_own_language_codes(service, given, sent):
    service.words[sent] = {}
    list(Amazon(given, "de").translate(["a"]))
    assert service.translated == [(sent, "a")]


def test_translations_are_cached_as_they_arrive(tmp_path, monkeypatch):
    cache = TranslationCache(tmp_path)
    clock = [0]
    files_seen = []
    monkeypatch.setattr("time.monotonic", lambda: clock[0])

    def slow_translations():
        for word in ("uno", "dos", "tres"):
            files_seen.append(len(cache.files()))
            clock[0] += 6
            yield word

    cache.add(["one", "two", "three"], slow_translations(), written := [])
    assert files_seen == [0, 0, 1]
    stored = [pq.read_table(file, columns=["text", "translation"]).to_pydict() for file in written]
    assert stored == [
        {"text": ["one", "two"], "translation": ["uno", "dos"]},
        {"text": ["three"], "translation": ["tres"]},
    ]


@pytest.mark.parametrize(
    ("given", "sent"),
    [
        ("en-US", "en"),
        ("pt_br", "pt-BR"),
        ("pt-PT", "pt"),
        ("zh-TW", "zh-Hant"),
        ("zh-CN", "zh-Hans"),
        ("zt", "zt"),
    ],
)
def test_libretranslate_is_sent_its_own_language_codes(service, given, sent):
    service.words[sent] = {}
    list(libretranslate.LibreTranslate(service.url, given, "de").translate(["a"]))
    assert service.translated == [(sent, "a")]


def test_a_service_gets_the_languages_from_the_flags_or_the_file(cli, service, tmp_path):
    service.words["es"] = {}
    (tmp_path / "in.tsv").write_text("en-US\tes\nhouse\tcasa\n")
    flagged = (
        CASES / "languages/libretranslate-region/in.txt",
        "--source-lang",
        "en-US",
        "--target-lang",
        "es",
    )
    for number, corpus in enumerate([flagged, [tmp_path / "in.tsv"]]):
        service.translated.clear()
        flags = "--libretranslate", service.url, "--cache", tmp_path / str(number)
        assert cli("sbi", "align", *corpus, *flags).status == 0
        assert {language for language, _ in service.translated} == {"en", "es"}
