"""What the tests of several readers of documents need."""

import zipfile


def write_zip(path, parts):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def texts_of(paragraphs):
    return [paragraph.text for paragraph in paragraphs]


def styled(paragraph):
    """List each style's kind with the text that it covers."""
    return [(style.kind, paragraph.text[style.start : style.end]) for style in paragraph.styles]
