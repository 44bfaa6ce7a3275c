"""Runs a page of the manual in the working folder, and checks the output that it shows.

As a script, it uses the `vscopf` command that is installed beside this Python.
"""

import math
import re
import shlex
import subprocess
import sys
from pathlib import Path

NUMBER = re.compile(r"[+-]?\d+(?:\.\d+)?")


def blocks(page):
    return re.findall(r"^```(python|sh|console)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def last_digits(number):
    return 2 * 10.0 ** -len(number.partition(".")[2]) if "." in number else 0


def matches(shown, printed):
    """To about three digits, as platforms differ. A line that ends in ... is the start of one."""
    words = shown.removesuffix("...").split()
    found = printed.split()[: len(words) if shown.endswith("...") else None]
    shown, printed = " ".join(words), " ".join(found)
    return NUMBER.sub("0", shown) == NUMBER.sub("0", printed) and all(
        math.isclose(float(a), float(b), rel_tol=1e-3, abs_tol=last_digits(a))
        for a, b in zip(NUMBER.findall(shown), NUMBER.findall(printed), strict=True)
    )


def run_page(page, command):
    """`command` takes the arguments of vscopf, and returns the exit code and the output."""
    names = {"__name__": "__main__"}
    for language, text in blocks(page):
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
            continue
        parts = re.split(r"^(\$ )?vscopf (.*)", text, flags=re.M)
        for prompt, line, shown in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
            code, output = command(shlex.split(line, comments=True))
            assert code == line.endswith("# exits with 1"), f"{line}\n{output}"
            printed = iter(output.splitlines())
            for row in shown.splitlines() if prompt else ():
                if row.strip(". "):
                    assert any(matches(row, other) for other in printed), f"{row}\n{output}"


def installed_command(arguments):
    print("vscopf", *arguments, flush=True)
    program = Path(sys.executable).with_name("vscopf")
    done = subprocess.run([program, *arguments], stdout=subprocess.PIPE, text=True, check=False)
    return done.returncode, done.stdout


if __name__ == "__main__":
    for name in sys.argv[1:]:
        run_page(Path(name), installed_command)
