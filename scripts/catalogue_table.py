"""Rewrite the generated tables of docs/catalogue.md and docs/your-own-oil.md: python scripts/catalogue_table.py"""

import re
import tomllib
from pathlib import Path

from refoil.mixtures.catalogue import pairs as catalogue

ROOT = Path(__file__).parents[1]
ESTIMATES = {
    "esters": "Three or more esters with this refrigerant; the oil is a pure ester of known formula",
    "esters_from_datasheet": "The same, for a commercial ester (tested with a molar mass from the viscosity)",
    "few_oils": "One or two oils of the family with this refrigerant",
    "other_refrigerant": "Analogy: a like refrigerant in oils of the family",
    "other_family": "Analogy: another family of oils",
}


def markdown(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def per_cent(fraction):
    return "" if fraction is None else f"{100 * fraction:.1f}"


def pairs_table():
    references, rows = {}, []
    for entry in catalogue.listing():
        for name, source in entry.sources.items():
            cited = [references.setdefault(text, len(references) + 1) for text in source.reference.split("; ") if text]
            outliers = re.search(r"(\d+) outlier", source.method)
            marks = "".join(mark for mark, text in (("f", "figures"), ("t", "two isotherms")) if text in source.method)
            first = name == entry.default_model
            rows.append(
                [
                    entry.refrigerant if first else "",
                    entry.oil if first else "",
                    f"`{name}`",
                    source.status + (f" ({marks})" if marks else ""),
                    "{:.0f}-{:.0f}".format(*source.T_range) if source.T_range else "",
                    "{:.2f}-{:.2f}".format(*source.w_range) if source.w_range else "",
                    f"{source.points or ''}{f' + {outliers[1]}' if outliers else ''}",
                    per_cent(source.deviation),
                    per_cent(source.held_out_deviation),
                    ", ".join(map(str, cited)),
                ]
            )
    header = ["Refrigerant", "Oil", "Model", "Status", "T / K", "w", "Points", "Fit / %", "Left out / %", "Source"]
    return "\n".join([markdown(header, rows), "", *(f"{number}. {text}" for text, number in references.items())])


def rules_table():
    rows = []
    for (refrigerant, oil), path in catalogue.pairs().items():
        table = tomllib.loads(path.read_text(encoding="utf-8"))
        for rule in ("density", "viscosity"):
            if "held_out_deviation" in (source := table.get(rule, {}).get("source", {})):
                deviations = per_cent(source["deviation"]), per_cent(source["held_out_deviation"])
                form = f"`{table[rule]['form']}`"
                rows.append([f"{refrigerant}/{oil}", rule, form, source["points"], *deviations, source["reference"]])
    return markdown(["Pair", "Property", "Rule", "Points", "Fit / %", "Left out / %", "Source"], rows)


def estimates_table():
    errors = tomllib.loads((catalogue.FOLDER.parent / "estimate_errors.toml").read_text(encoding="utf-8"))
    rows = [
        [text, errors[kind]["pairs"], per_cent(errors[kind]["mean"]), per_cent(errors[kind]["worst"])]
        for kind, text in ESTIMATES.items()
    ]
    return markdown(["What the estimate rests on", "Pairs tested", "Mean error / %", "Worst pair / %"], rows)


def pages():
    """Return what each page should hold, by its path."""
    tables = {"pairs": pairs_table(), "rules": rules_table(), "estimates": estimates_table()}

    def filled(match):
        return f"<!-- table: {match[1]} -->\n{tables[match[1]]}\n<!-- end of table -->"

    pattern = re.compile(r"<!-- table: (\w+) -->.*?<!-- end of table -->", re.DOTALL)
    paths = ROOT / "docs" / "catalogue.md", ROOT / "docs" / "your-own-oil.md"
    return {path: pattern.sub(filled, path.read_text(encoding="utf-8")) for path in paths}


if __name__ == "__main__":
    for page, text in pages().items():
        page.write_text(text, encoding="utf-8")
