"""Checks the licences of all that the command is built from, and writes their texts: licences.py TARGET OUTPUT."""

import json
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ALLOWED = {
    "0BSD",
    "Apache-2.0",
    "Apache-2.0 WITH LLVM-exception",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "BSL-1.0",
    "CC0-1.0",
    "ISC",
    "MIT",
    "MIT-0",
    "OFL-1.1",
    "Unicode-3.0",
    "Unlicense",
    "Zlib",
}
NOTICE = re.compile(r"(licen[cs]e|copying|copyright|notice|unlicense|ofl)", re.IGNORECASE)


@dataclass(frozen=True, order=True)
class Package:
    name: str
    version: str
    licence: str
    authors: str
    folder: Path


def cargo(*arguments: str) -> str:
    return subprocess.run(
        ["cargo", *arguments, "--locked"], check=True, stdout=subprocess.PIPE, encoding="utf-8"
    ).stdout


def packages(target: str) -> list[Package]:
    tree = cargo("tree", "--edges", "normal", "--prefix", "none", "--all-features", "--target", target)
    used = {tuple(line.split()[:2]) for line in tree.splitlines()}
    known = json.loads(cargo("metadata", "--format-version", "1", "--all-features", "--filter-platform", target))[
        "packages"
    ]
    return sorted(
        Package(
            it["name"], it["version"], it["license"] or "", ", ".join(it["authors"]), Path(it["manifest_path"]).parent
        )
        for it in known
        if (it["name"], f"v{it['version']}") in used and it["source"]
    )


def is_allowed(expression: str) -> bool:
    """Whether an SPDX expression can be met with the allowed licences."""
    while inner := re.search(r"\(([^()]*)\)", expression):
        expression = expression.replace(inner[0], "MIT" if is_allowed(inner[1]) else "refused")
    choices = re.split(r" OR |/", expression)
    return any(all(name.strip() in ALLOWED for name in choice.split(" AND ")) for choice in choices)


def notices(package: Package) -> list[str]:
    """Those at its top, and those beside the fonts that it holds."""
    folders = {package.folder} | {font.parent for font in package.folder.rglob("*.ttf")}
    files = sorted(
        file for folder in folders for file in folder.iterdir() if file.is_file() and NOTICE.match(file.name)
    )
    return [file.read_text(encoding="utf-8", errors="replace").strip() for file in files]


def standard_notice(package: Package) -> str:
    """The text of its licence, for a package that comes without one."""
    root, choices = Path(__file__).parents[1], package.licence.split(" OR ")
    if "Apache-2.0" in choices:
        return (root / "LICENSE-APACHE").read_text(encoding="utf-8").strip()
    if "MIT" not in choices or not package.authors:
        sys.exit(f"{package.name} {package.version} has no licence file, and none can be made for it")
    sources = (file.read_text(encoding="utf-8", errors="replace") for file in package.folder.rglob("*.rs"))
    holders = sorted({line.strip() for text in sources for line in re.findall(r"Copyright .*", text)})
    terms = (root / "LICENSE-MIT").read_text(encoding="utf-8")
    return "\n".join([f"Copyright (c) {package.authors}", *holders, "", terms[terms.index("Permission") :].strip()])


def main() -> None:
    target, output = sys.argv[1:]
    used = packages(target)
    if refused := [f"{it.name} {it.version}: {it.licence or 'none'}" for it in used if not is_allowed(it.licence)]:
        sys.exit("\n".join(["these licences are not allowed:", *refused]))
    holders: dict[str, list[str]] = {}
    for package in used:
        for text in notices(package) or [standard_notice(package)]:
            holders.setdefault(text, []).append(package.name)
    if not any("SIL OPEN FONT LICENSE" in text.upper() for text in holders):
        sys.exit("the licence of the embedded fonts was not found")
    lines = [
        "rastr is built from these packages, whose licences follow. Noto Sans is under the SIL Open Font License.",
        "",
    ]
    lines += [f"{it.name} {it.version}: {it.licence}" + (f"; by {it.authors}" if it.authors else "") for it in used]
    for text, names in holders.items():
        lines += ["", "=" * 80, ", ".join(names), "=" * 80, "", text]
    Path(output).write_text("\n".join(lines) + "\n", encoding="utf-8")
    print(f"{len(used)} packages, {len(holders)} texts")


if __name__ == "__main__":
    main()
