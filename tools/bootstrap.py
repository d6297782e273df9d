"""Set-up on a machine that has only Python.

bootstrap.py demo                     decodes a noisy word and draws tree.svg
bootstrap.py docs                     builds the manual in site/
bootstrap.py test [pytest options]    runs the tests

Each makes its own virtual environment in the checkout, and installs the project there.
"""

import os
import re
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def environment(name: str, requirement: str) -> str:
    """The Python of an environment with the project installed."""
    folder = ROOT / f".venv-{name}"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(folder, with_pip=True)
    print(f"Installing into {folder.name} ...", flush=True)
    subprocess.run(
        [python, "-m", "pip", "install", "--quiet", "--editable", requirement], cwd=ROOT, check=True
    )
    return str(python)


def rounded(printed: str) -> str:
    """With three decimals. Into a pipe, the commands write every digit."""
    return re.sub(r"\d+\.\d+(e[-+]\d+)?", lambda number: f"{float(number[0]):.3f}", printed)


def demo() -> None:
    python = environment("demo", ".")

    def cfgcode(arguments: str, given: str) -> str:
        print(f"\n$ cfgcode {arguments}", flush=True)
        command = [python, "-m", "cfgcode", *arguments.split()]
        printed = subprocess.run(command, input=given, stdout=subprocess.PIPE, text=True, check=True).stdout
        print(rounded(printed), end="")
        return printed

    message = "101100111010"
    print(f"\nThe message is {message}.")
    received = cfgcode("transmit --channel awgn:sigma=0.8 --seed 3", cfgcode("encode golay", message))
    cfgcode("decode golay --channel awgn:sigma=0.8 --posterior", received)
    print("That is the most likely message, and the probability that it is the one sent.")
    cfgcode("draw golay --channel awgn:sigma=0.8 -o tree.svg", received)
    print("The derivation is in tree.svg.")


def docs() -> None:
    subprocess.run(
        [environment("docs", ".[docs]"), "-m", "mkdocs", "build", "--strict"], cwd=ROOT, check=True
    )
    print("The manual is in site/index.html. Its search needs a server, such as this one:")
    print("    python3 -m http.server --bind 127.0.0.1 --directory site")


def test(options: list[str]) -> None:
    subprocess.run(
        [environment("test", ".[test]"), "-m", "pytest", "-n", "auto", *options], cwd=ROOT, check=True
    )


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("cfgcode needs Python 3.11 or later.")
    try:
        if sys.argv[1:] == ["demo"]:
            demo()
        elif sys.argv[1:] == ["docs"]:
            docs()
        elif sys.argv[1:2] == ["test"]:
            test(sys.argv[2:])
        else:
            sys.exit(__doc__)
    except subprocess.CalledProcessError as failure:
        sys.exit(failure.returncode)
