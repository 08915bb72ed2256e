"""Runs clang-tidy on all our sources.  usage: tidy.py BUILD_FOLDER JOBS [PART_OF_A_PATH]

Reading the libraries' headers takes most of the time, so the files of a folder that have the same flags are checked as
one. Like the unity build, that needs their private names to differ.
"""
import json
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
OUR_FOLDERS = [ROOT / name for name in ("compiler", "runtime", "tests")]
FLAGS_THAT_MATTER = ("-D", "-I", "-std", "-m")

Flags = tuple[str, ...]


def flags_of(command: str) -> Flags:
    words = shlex.split(command)
    return tuple(word for before, word in zip(words, words[1:])
                 if word.startswith(FLAGS_THAT_MATTER) or "-isystem" in (before, word))


def sources_in(file: Path) -> list[Path]:
    """A source for lanes is compiled through a stub for each instruction set, and one of them is enough."""
    if file.name.startswith("unity_"):
        found = [Path(name).resolve() for name in re.findall(r'#include "(.*)"', file.read_text())]
        return [source for each in found for source in sources_in(each)]
    is_ours = any(file.is_relative_to(folder) for folder in OUR_FOLDERS) or file.name.endswith("_baseline.cpp")
    return [file] if is_ours else []


def groups_in(build: Path, wanted: str) -> list[tuple[Flags, list[Path]]]:
    groups: dict[tuple[Flags, Path], list[Path]] = defaultdict(list)
    seen: set[Path] = set()
    for entry in json.loads((build / "compile_commands.json").read_text()):
        for file in sources_in(Path(entry["file"]).resolve()):
            if wanted in str(file) and file not in seen:
                seen.add(file)
                groups[flags_of(entry["command"]), file.parent].append(file)
    return sorted(((flags, files) for (flags, _), files in groups.items()), key=lambda group: -len(group[1]))


def build_plugin(build: Path) -> Path:
    source, plugin = ROOT / ".ci/own_code_only.cpp", build.resolve() / "own_code_only.so"
    if not plugin.exists() or plugin.stat().st_mtime < source.stat().st_mtime:
        headers = subprocess.check_output(["llvm-config-19", "--includedir"], text=True).strip()
        subprocess.run(["clang++-19", "-std=c++20", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", "-isystem",
                        headers, source, "-o", plugin], check=True)
    return plugin


def findings_in(flags: Flags, files: list[Path], plugin: Path) -> str:
    ours = "|".join(re.escape(str(folder)) for folder in OUR_FOLDERS)
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as batch:
        batch.writelines(f'#include "{file}"  // NOLINT(bugprone-suspicious-include)\n' for file in files)
        batch.flush()
        done = subprocess.run(["clang-tidy-19", "--quiet", f"--load={plugin}", f"--config-file={ROOT / '.clang-tidy'}",
                               f"--header-filter=^({ours})/", batch.name, "--", *flags],
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    return done.stdout if done.returncode != 0 else ""


def main(build: str, jobs: str, wanted: str = "") -> int:
    groups = groups_in(Path(build), wanted)
    plugin = build_plugin(Path(build))
    with ThreadPoolExecutor(int(jobs)) as pool:
        findings = [text for text in pool.map(lambda group: findings_in(*group, plugin), groups) if text]
    print(*findings, f"clang-tidy checked {sum(len(files) for _, files in groups)} files", sep="\n")
    return 1 if findings or not groups else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
