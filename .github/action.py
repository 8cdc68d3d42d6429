"""The steps of action.yml: `identify`, `install` and `certify`."""

import hashlib
import os
import platform
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HOME = Path(os.environ["RUNNER_TEMP"], "qldpc-verify")
PROGRAMS = HOME / "venv" / "bin"
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "INPUT_KEY"}
ENVIRONMENT["NUMBA_CACHE_DIR"] = str(HOME / "kernels")
COMPILE = "from verify.wiring.rehearsals import REHEARSALS, compile_for; compile_for(REHEARSALS, None)"


def append(variable: str, text: str) -> None:
    with open(os.environ[variable], "a", encoding="utf-8") as file:
        print(text, file=file)


def processor() -> str:
    """Kernels are compiled for one model, and the runners have several."""
    details = Path("/proc/cpuinfo")
    if not details.exists():
        return subprocess.check_output(["sysctl", "-n", "machdep.cpu.brand_string"], text=True)
    lines = re.findall(r"^(?:model name|flags|Features|CPU part)\s*:.*", details.read_text(), re.MULTILINE)
    return str(sorted(set(lines)))


def identify() -> int:
    digest = hashlib.sha256(f"{sys.executable} {sys.version} {processor()}".encode())
    sources = [path for package in ("verify", "solvers") for path in (ROOT / package).rglob("*")]
    for path in sorted([ROOT / "pyproject.toml", ROOT / "requirements.txt", *sources]):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.read_bytes())
    append("GITHUB_OUTPUT", f"key=qldpc-verify-{sys.platform}-{platform.machine()}-{digest.hexdigest()}")
    return 0


def install() -> int:
    for command in (
        [sys.executable, "-m", "venv", HOME / "venv"],
        [PROGRAMS / "pip", "install", "--quiet", "-c", ROOT / "requirements.txt", ROOT],
        [PROGRAMS / "python", "-I", "-c", COMPILE],
    ):
        if status := subprocess.call(command, env=ENVIRONMENT):
            return status
    return 0


def certify() -> int:
    def given(name: str) -> str:
        return os.environ.get(f"INPUT_{name}", "").strip()

    command = [str(PROGRAMS / "verify"), given("COMMAND"), *shlex.split(given("SOURCE"))]
    for name in ("EXPECT", "TIME_LIMIT", "OUT"):
        if given(name):
            command.append(f"--{name.lower().replace('_', '-')}={given(name)}")
    with tempfile.NamedTemporaryFile("w") as key:
        if given("KEY"):
            print(given("KEY"), file=key, flush=True)
            command += ["--key", key.name]
        done = subprocess.run(
            [*command, *shlex.split(given("ARGS"))], env=ENVIRONMENT, stdout=subprocess.PIPE, text=True
        )
    # Indented, it is a block of text in Markdown, whatever the files are called.
    result = "".join(f"    {line}\n" for line in done.stdout.splitlines())
    print(done.stdout, end="")
    append("GITHUB_STEP_SUMMARY", f"### qldpc-verify: exit status {done.returncode}\n\n{result}")
    append("GITHUB_OUTPUT", f"status={done.returncode}")
    return done.returncode


if __name__ == "__main__":
    sys.exit({"identify": identify, "install": install, "certify": certify}[sys.argv[1]]())
