"""The steps of action.yml: `identify`, `install`, `certify` and `collect`."""

import hashlib
import os
import platform
import re
import shlex
import shutil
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


def given(name: str) -> str:
    return os.environ.get(f"INPUT_{name.upper().replace('-', '_')}", "").strip()


def words(name: str) -> list[str]:
    try:
        return shlex.split(given(name))
    except ValueError as error:
        raise ValueError(f"`{name}` must be quoted as in a shell: {str(error).lower()}") from None


def arguments() -> list[str]:
    """Raises ValueError for inputs that make no command."""
    if given("command") == "batch" and given("expect"):
        raise ValueError("`expect` does not go with `command: batch`; state n, k and d in each file")
    options = [f"--{name}={given(name)}" for name in ("expect", "time-limit", "out") if given(name)]
    return [given("command"), *words("source"), *options, *words("args")]


def finish(status: int, text: str) -> int:
    # Indented, it is a block of text in Markdown, whatever the files are called.
    block = "".join(f"    {line}\n" for line in text.splitlines())
    append("GITHUB_STEP_SUMMARY", f"### qldpc-verify: exit status {status}\n\n{block}")
    append("GITHUB_OUTPUT", f"status={status}")
    return status


def certify() -> int:
    try:
        command = [str(PROGRAMS / "verify"), *arguments()]
    except ValueError as error:
        print(f"qldpc-verify: {error}", file=sys.stderr)
        return finish(2, str(error))
    with tempfile.NamedTemporaryFile("w") as key:
        if given("key"):
            print(given("key"), file=key, flush=True)
            command += ["--key", key.name]
        done = subprocess.run(command, env=ENVIRONMENT, stdout=subprocess.PIPE, text=True)
    print(done.stdout, end="")
    return finish(done.returncode, done.stdout)


def collect() -> int:
    """Copy the results to a plain path: the uploader skips a hidden folder, and refuses `..`.

    Hidden files inside stay behind, since with `out: .` they would include the checkout's credentials.
    """
    results = Path(given("out") or "verify-out")
    copy = tempfile.mkdtemp(prefix="certificates-", dir=HOME.parent)
    left_out = shutil.ignore_patterns(".*", "checkpoints", Path(copy).name)
    if results.is_dir():
        shutil.copytree(results, copy, ignore=left_out, dirs_exist_ok=True)
    append("GITHUB_OUTPUT", f"path={copy}")
    return 0


if __name__ == "__main__":
    steps = {step.__name__: step for step in (identify, install, certify, collect)}
    sys.exit(steps[sys.argv[1]]())
