"""usage: dead_functions.py SOURCE_FOLDER [USER_FOLDER...]

Lists the C functions of the first folder that nothing in any of the folders uses, and fails if there are some.
The compiler finds only those that are static, and in no header.
"""
import re
import sys
from pathlib import Path

COMMENT_OR_STRING = re.compile(r'/\*.*?\*/|//[^\n]*|\'(?:\\.|[^\'])\'|"(?:\\.|[^"\\\n])*"', re.S)
# As clang-format lays code out, only a declaration or a definition has a name and a bracket from the margin on.
DECLARATION = re.compile(r"^(?!typedef)\w[\w *]*[ *](\w+)\(", re.M)
CALLED_FROM_OUTSIDE = re.compile(r"deblur_\w+|main|PyInit_\w+")


def code_in(folder: str) -> dict[Path, str]:
    return {path: COMMENT_OR_STRING.sub("", path.read_text()) for path in sorted(Path(folder).rglob("*.[ch]"))}


def main() -> None:
    folders = [code_in(folder) for folder in sys.argv[1:]]
    used = {word for folder in folders for code in folder.values() for word in re.findall(r"\w+", DECLARATION.sub("", code))}
    dead = [f"{path}: nothing uses {name}" for path, code in folders[0].items() for name in DECLARATION.findall(code)
            if name not in used and not CALLED_FROM_OUTSIDE.fullmatch(name)]
    sys.exit("\n".join(dead) or None)


if __name__ == "__main__":
    main()
