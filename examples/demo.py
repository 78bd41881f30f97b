"""From two documents to a memory, a glossary and the review pages: python examples/demo.py [FOLDER]

The documents are a made-up maintenance manual in English and Spanish. A language model wrote its
phrases, and this script combines them, so that there is enough text to learn from.
"""

import random
import sys
from pathlib import Path

import alignlib
from alignlib.cli.main import main as run


def _pairs(text: str) -> list[list[str]]:
    return [" ".join(entry.split()).split("=") for entry in text.split(",")]


PARTS = _pairs(
    """the valve=la válvula, the pump=la bomba, the filter=el filtro, the motor=el motor,
    the tank=el depósito, the hose=la manguera, the cover=la tapa, the cable=el cable,
    the wheel=la rueda, the nozzle=la boquilla, the battery=la batería, the seal=la junta,
    the switch=el interruptor, the safety switch=el interruptor de seguridad, the plug=el tapón,
    the pressure gauge=el manómetro, the panel=el panel, the control panel=el panel de control"""
)
ACTIONS = _pairs(
    "Clean=Limpie, Check=Revise, Replace=Sustituya, Remove=Retire, Dry=Seque, Adjust=Ajuste, Protect=Proteja"
)
TIMES = _pairs(
    """every week=cada semana, every month=cada mes, before winter=antes del invierno, with care=con cuidado,
    after each use=después de cada uso, in spring=en primavera, every morning=cada mañana"""
)
FAULTS = _pairs(
    """makes noise=hace ruido, loses water=pierde agua, does not work=no funciona, has cracks=tiene grietas,
    vibrates=vibra, is hot=está caliente"""
)


def sentence(rng: random.Random) -> tuple[str, str]:
    part, other = rng.sample(PARTS, 2)
    action, time, fault = map(rng.choice, (ACTIONS, TIMES, FAULTS))
    form = rng.choice(
        [
            ("{2} {0} {3}.", "{2} {0} {3}."),
            ("{2} {0} and {1} {3}.", "{2} {0} y {1} {3}."),
            ("{2} {0} if {1} {4}.", "{2} {0} si {1} {4}."),
            ("Wait if {0} {4}.", "Espere si {0} {4}."),
            ("{2} {0}. Then look at {1}.", "{2} {0} y luego mire {1}."),  # two sentences for one
        ]
    )
    e, f = (
        template.format(*words)
        for template, *words in zip(form, part, other, action, time, fault, strict=True)
    )
    return e, f


def main() -> None:
    folder = Path(sys.argv[1] if sys.argv[1:] else "demo")
    rng = random.Random(0)
    paragraphs = [[sentence(rng) for _ in range(rng.randint(2, 5))] for _ in range(200)]
    documents = [folder / "manual.en.txt", folder / "manual.es.txt"]
    folder.mkdir(exist_ok=True)
    for side, file in enumerate(documents):
        file.write_text(
            "".join(
                " ".join(pair[side] for pair in paragraph) + "\n\n" for paragraph in paragraphs
            ),
            encoding="utf-8",
        )
    output = folder / "run"
    for command in (
        ["memory", *map(str, documents), "-o", str(output), "--overwrite"],
        ["review", str(output)],
    ):
        print("\n$ alignlib", *command, flush=True)
        if status := run(command):
            sys.exit(status)

    print("\nThe glossary starts with:")
    for line in (output / "glossary.tsv").read_text(encoding="utf-8").splitlines()[1:7]:
        print("  {:>16} - {}".format(*line.split("\t")))
    pair = (
        "Dry the battery if the hose loses water.",
        "Seque la batería si la manguera pierde agua.",
    )
    alignment = alignlib.load(output).align(*pair)
    print("\nThe words of a pair:", *pair, sep="\n  ")
    for (word, translation), link in zip(alignment.words(), alignment.links, strict=True):
        print(f"  {word:>16} - {translation:<12}{link.probability:.2f}")


if __name__ == "__main__":
    main()
