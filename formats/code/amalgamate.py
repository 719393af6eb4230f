"""Paste the embedded core into one text, for generated code. meson runs this.

Usage: amalgamate.py ROOT CORE TEXTS DEPFILE

CORE gets the sources with the headers that they include. Every function in it is static, so that
two generated solvers link into one program, and those that a solve cannot reach are left out, as
are assertions. TEXTS gets that and the two templates as C strings. DEPFILE lists what was read.

It relies on the project's formatting: a declaration starts at the left margin, and its last line
ends in a semicolon or is a lone brace.
"""

import re
import sys
from pathlib import Path

SOURCES = ["lib/kernels/portable.c", "lib/nnls/gram.c", "lib/nnls/classic.c", "lib/nnls/embedded.c"]
ENTRIES = ["prepared_stride", "prepared_size", "prepared_setup", "prepared_solve"]
TEMPLATES = {"source": "formats/code/solver.c.in", "header": "formats/code/solver.h.in"}

COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)
ASSERTION = re.compile(r"^ *assert\([^;]*;\n|^#include <assert.h>\n", re.MULTILINE)
FUNCTION = re.compile(r"(?!typedef|#)[\w\s*]*?(\w+)\(")


def for_embedding(lines: list[str]) -> list[str]:
    """Settle the conditions on NNQP_EMBEDDED, and drop a header's guard."""
    kept = []
    branches: list[bool | None] = []  # whether each open branch is taken; None if left open
    guard = None
    for line in lines:
        word, _, name = line.partition(" ")
        if word == "#ifndef" and name.endswith("_H"):
            guard = name
            branches.append(True)
        elif word in ("#ifdef", "#ifndef") and name == "NNQP_EMBEDDED":
            branches.append(word == "#ifdef")
        elif word == "#else" and branches[-1] is not None:
            branches[-1] = not branches[-1]
        elif word == "#endif" and branches[-1] is not None:
            branches.pop()
        elif line != f"#define {guard}":
            if word == "#endif":
                branches.pop()
            elif word.startswith("#if"):
                branches.append(None)
            if False not in branches:
                kept.append(line)
    return kept


def paste(root: Path, name: str, seen: set[str]) -> list[str]:
    """The lines of a file, with each of the project's headers in place of its first include."""
    seen.add(name)
    lines = []
    for line in for_embedding((root / name).read_text(encoding="utf-8").splitlines()):
        included = re.fullmatch(r'#include "(.*)"', line)
        if not included:
            lines.append(line)
        elif included[1] not in seen:
            lines += ["", *paste(root, included[1], seen), ""]
    return lines


def split(lines: list[str]) -> list[str]:
    """Declarations and directives, each with the comment right above it; and what lies between."""
    items, item = [], ""
    for line in lines:
        item += line + "\n"
        code = COMMENT.sub("", item).strip()
        if "/*" in code or line.endswith("\\"):
            continue
        closed = code.count("{") == code.count("}") and (code.endswith(";") or line == "}")
        if closed or code.startswith("#") or not (code or line):
            items.append(item)
            item = ""
    return items


def code_of(item: str) -> str:
    return COMMENT.sub("", item).strip()


def function_of(item: str) -> str | None:
    found = FUNCTION.match(code_of(item))
    return found[1] if found else None


def reachable(items: list[str]) -> list[str]:
    """The items without the functions that nothing calls, and without repeated includes."""
    uses: dict[str | None, set[str]] = {}
    for item in items:
        uses.setdefault(function_of(item), set()).update(re.findall(r"\w+", code_of(item)))
    wanted = uses[None] | {*ENTRIES, "nnqp_embedded_reset"}
    while more := {word for name in wanted for word in uses.get(name, ())} - wanted:
        wanted |= more
    return [
        item
        for at, item in enumerate(items)
        if (function_of(item) is None or function_of(item) in wanted)
        and not code_of(item).startswith("extern ")
        and not (item.startswith("#include") and item in items[:at])
    ]


def make_static(item: str) -> str:
    """Inline too: a solver calls only some entries, and an unused inline one draws no warning."""
    code = code_of(item)
    first = code.partition(" ")[0]
    if first == "static" or first.isupper() or not (function_of(item) or first == "const"):
        return item
    words = "static inline " if function_of(item) in ENTRIES else "static "
    return re.sub(rf"^(?={re.escape(first)} )", words, item, count=1, flags=re.MULTILINE)


def c_string(name: str, text: str) -> str:
    lines = (re.sub(r'(["\\?])', r"\\\1", line) for line in text.splitlines())
    return f"static const char {name}[] =\n" + "\n".join(f'"{line}\\n"' for line in lines) + ";\n"


def main() -> None:
    root, core_path, texts_path, depfile = map(Path, sys.argv[1:])
    seen: set[str] = set()
    lines = [line for name in SOURCES for line in [*paste(root, name, seen), ""]]
    core = "".join(map(make_static, reachable(split(lines))))
    core = re.sub(r"\n{3,}", "\n\n", ASSERTION.sub("", core))
    texts = {"core": core, "licence": (root / "LICENSE").read_text(encoding="utf-8")}
    texts |= {key: (root / name).read_text(encoding="utf-8") for key, name in TEMPLATES.items()}
    core_path.write_text(core, encoding="utf-8")
    strings = (c_string(f"{key}_text", text) for key, text in texts.items())
    texts_path.write_text("".join(strings), encoding="utf-8")
    read = (root / name for name in [*sorted(seen), *TEMPLATES.values(), "LICENSE"])
    listed = " ".join(str(path).replace(" ", "\\ ") for path in read)
    depfile.write_text(f"{core_path}: {listed}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
