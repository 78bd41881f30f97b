"""Train on the example corpus, and show some of its links as words.

The corpus was written for this project by a language model.
"""

import logging
from pathlib import Path

import alignlib


def main() -> None:
    logging.basicConfig(format="%(message)s")
    logging.getLogger("alignlib.native").setLevel(logging.INFO)  # says when it is compiling
    lines = Path(__file__).with_name("en-es.txt").read_text(encoding="utf-8").splitlines()
    english, spanish = zip(*(line.split(" ||| ") for line in lines), strict=True)
    model = alignlib.train(english, spanish)

    unseen = ("My sister visits the red library.", "Mi hermana visita la biblioteca roja.")
    for source, target in [*zip(english[:4], spanish[:4], strict=True), unseen]:
        alignment = model.align(source, target)
        print(f"\n{source}\n{target}   (pair score {alignment.score:.2f})")
        for (word, translation), link in zip(alignment.words(), alignment.links, strict=True):
            print(f"  {word:>10} - {translation:<12}{link.probability:.2f}")


if __name__ == "__main__":
    main()
