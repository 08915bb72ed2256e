"""Runs clang-tidy on all our sources.  usage: tidy.py BUILD_FOLDER JOBS [PART_OF_A_PATH]

Nearly all of clang-tidy's time goes into the libraries' headers, once for each file. So the files that are compiled
with the same flags are checked as one, except for those whose private names clash.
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


def flags_of(command):
    words = shlex.split(command)
    return tuple(word for before, word in zip(words, words[1:])
                 if word.startswith(FLAGS_THAT_MATTER) or "-isystem" in (before, word))


def is_ours(file):
    """A source for lanes is compiled through a stub for each instruction set, and one of them is enough."""
    return any(file.is_relative_to(folder) for folder in OUR_FOLDERS) or file.name.endswith("_baseline.cpp")


def groups_in(build, wanted):
    groups = defaultdict(list)
    for entry in json.loads((build / "compile_commands.json").read_text()):
        file = Path(entry["file"]).resolve()
        if is_ours(file) and wanted in str(file):
            groups[flags_of(entry["command"]), file.parent].append(file)
    return sorted(((flags, files) for (flags, _), files in groups.items()), key=lambda group: -len(group[1]))


def run_on(files, before, after):
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as batch:
        batch.writelines(f'#include "{file}"  // NOLINT(bugprone-suspicious-include)\n' for file in files)
        batch.flush()
        return subprocess.run([*before, batch.name, *after], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def compatible_part(files, flags):
    """As many of the files as compile together, and at least one."""
    while len(files) > 1:
        done = run_on(files, ["clang++-19", "-fsyntax-only", "-w", "-ferror-limit=0"], flags)
        if done.returncode == 0:
            break
        at_fault = set(re.findall(r"^(.*?):\d+:\d+: error", done.stdout, re.MULTILINE))
        others = files[:1] + [file for file in files[1:] if str(file) not in at_fault]
        files = others if len(others) < len(files) else files[:len(files) // 2]
    return files


def findings_in(group):
    flags, files = group
    ours = "|".join(re.escape(str(folder)) for folder in OUR_FOLDERS)
    tidy = ["clang-tidy-19", "--quiet", f"--config-file={ROOT / '.clang-tidy'}", f"--header-filter=^({ours})/"]
    findings = []
    while files:
        batch = compatible_part(files, flags)
        done = run_on(batch, tidy, ["--", *flags])
        if done.returncode != 0:
            findings.append(done.stdout)
        files = [file for file in files if file not in batch]
    return findings


def main(build, jobs, wanted=""):
    groups = groups_in(Path(build), wanted)
    with ThreadPoolExecutor(int(jobs)) as pool:
        findings = [text for texts in pool.map(findings_in, groups) for text in texts]
    print(*findings, f"clang-tidy checked {sum(len(files) for _, files in groups)} files", sep="\n")
    return 1 if findings or not groups else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
