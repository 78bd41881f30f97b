"""A few model-written sentences in several languages, each list a translation of the others."""

GARDEN = {
    "en": [
        "The garden opens at seven in the morning and closes at dusk.",
        "Every tenant keeps the path beside the plot free of weeds.",
        "Tools must be cleaned and returned to the shed after use.",
        "The committee inspects all plots twice a year.",
        "Fires are not allowed between April and October.",
    ],
    "de": [
        "Der Garten öffnet um sieben Uhr morgens und schließt in der Dämmerung.",
        "Jeder Pächter hält den Weg neben der Parzelle frei von Unkraut.",
        "Geräte müssen nach Gebrauch gereinigt und zurückgebracht werden.",
        "Der Vorstand prüft alle Parzellen zweimal im Jahr.",
        "Feuer ist zwischen April und Oktober nicht erlaubt.",
    ],
    "fr": [
        "Le jardin ouvre à sept heures du matin et ferme au crépuscule.",
        "Chaque locataire garde le chemin près de la parcelle sans mauvaises herbes.",
        "Les outils doivent être nettoyés et remis dans la cabane après usage.",
        "Le comité inspecte toutes les parcelles deux fois par an.",
        "Les feux sont interdits entre avril et octobre.",
    ],
    "cs": ["Zahrada se otevírá v sedm hodin ráno a zavírá se za soumraku."],
    "sk": ["Záhrada sa otvára o siedmej hodine ráno a zatvára sa za súmraku."],
    "ru": ["Сад открывается в семь часов утра и закрывается с наступлением темноты."],
    "ja": ["庭園は朝七時に開き、日暮れに閉まります。"],
    "zh-Hans": ["花园每天早上七点开门，天黑时关门，请按时离开。"],
    "zh-Hant": [
        "花園每天早上七點開門，天黑時關門，請按時離開。",
        "每位租戶都應該清除這條小路旁邊的雜草。",
    ],
    "sr-Cyrl": ["Башта се отвара у седам ујутру и затвара се у сумрак."],
}


def table_of(sources, targets, header=("source", "target")):
    rows = [header, *zip(sources, targets, strict=True)]
    return "".join("\t".join(row) + "\n" for row in rows)
